/* The likelihood has a peak for every cycle by which a period slips over the rows. So periods are found by a
 * periodogram, and climbs only refine them. */
#ifndef ACGP_FIT_MULTISTART_PERIODS_H
#define ACGP_FIT_MULTISTART_PERIODS_H

#include "fit/objective/maximise.h"

enum {
    SCANNED_ROWS = 1 << 16 /* whose residuals are scanned, unless they show nothing and there are more */
};

/* Sets each period that is open to the highest peak of the target along its input. Returns whether there are
 * any. */
bool periods_start(const objective *o, subset on, double *x);
/* Keeps the open periods of a climb within half a cycle of where they are. With `hold`, those that were given
 * stay as they are. Returns whether any is held. */
bool periods_confine(maximiser *a, bool hold);

#endif
