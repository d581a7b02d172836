/* The ways from a start to an optimum, in stages of ever more rows. */
#ifndef ACGP_FIT_STAGES_H
#define ACGP_FIT_STAGES_H

#include "fit/objective/objective.h"

enum {
    LEAST_FACTORED_ROWS = 256,
    STEPPED_ROWS = 1 << 15 /* the most rows on which a solver that rescales fits parameters; the variance is
                              then rescaled on all */
};
/* As measured, in factors of all the rows: the least that the later stages and the posterior take, and the
 * posterior with its verdict alone. */
static const double least_stage_factors = 2, closing_factors = 1.25;

/* By the objective's strategy, to the optimum on all the rows that the posterior is to have. Without a point
 * it only readies the solver. With `has_rival`, neighbours that fall far short are given up early. */
solution stages_run(const objective *o, solution start, bool has_rival);
/* The least time that a posterior of all the evaluator's rows takes. */
double stages_least_seconds(evaluator *e);
/* The most of those rows whose posterior can be made in so many seconds. */
int64_t stages_affordable_rows(subset on, double seconds);

#endif
