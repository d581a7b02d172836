/* The kernel of a series: a trend, slow and local variation, its seasons, and its further inputs. */
#ifndef ACGP_MODEL_AUTO_SERIES_KERNEL_H
#define ACGP_MODEL_AUTO_SERIES_KERNEL_H

#include "model/auto/search.h"

enum { MOST_FOUND_SEASONS = 2 };

typedef struct {
    int count;
    double periods[CALENDAR_SEASONS + MOST_FOUND_SEASONS];
} seasons;

/* Its terms, from 0. A season is two: its shape, and how that changes. The further inputs follow the last. */
enum { SERIES_TREND, SERIES_SLOW, SERIES_LOCAL, SERIES_SEASONS };

static inline int series_season_term(int season) {
    return SERIES_SEASONS + 2 * season;
}

/* With its hyperpriors. NULL with a fault. */
acgp_prior *series_prior(const search *s, const seasons *list);
/* The plain entrant: a random walk with those seasons, which forecasts as exponential smoothing does. */
acgp_prior *series_walk(const search *s, const seasons *list);
/* One climb on the pilot. It frees the prior. */
candidate_fit series_try(search *s, acgp_prior *prior, const observation *transform);

#endif
