/* Which seasons a series has. */
#ifndef ACGP_MODEL_AUTO_SEASONS_H
#define ACGP_MODEL_AUTO_SEASONS_H

#include "model/auto/series_kernel.h"

/* Whether the steps show such a season, and the series holds it twice. */
bool seasons_allow(const cadence *steps, double period);
/* Returns the pilot's fit with those of the calendar and of a periodogram that it supports. */
candidate_fit seasons_choose(search *s, const observation *transform, seasons *list);

#endif
