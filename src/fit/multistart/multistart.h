/* The search for a start. The likelihood usually has an optimum at long length scales that calls all fine
 * structure noise. So the first climb's result is only the incumbent, and other starts race it. */
#ifndef ACGP_FIT_MULTISTART_MULTISTART_H
#define ACGP_FIT_MULTISTART_MULTISTART_H

#include "fit/objective/objective.h"

/* How many of the exact solver's rows a fit starts on: the cap, halved until they are few. */
int64_t multistart_rows(subset all);
/* Whether there is anything to search for. */
bool multistart_is_open(const objective *o);
/* The best optimum that it finds on those rows. A strategy other than the staged one gets its plain start
 * unless the search has bettered that.
 *
 * Fine structure does not show in a sparse random subset. Where a candidate wins by it, the solution is on
 * `runs`, the same rows in an order whose first few do show it. That is to be closed. */
solution multistart_run(const objective *o, subset all, sample *runs);

#endif
