/* What the files of the neighbours' solver share. */
#ifndef ACGP_SOLVERS_VECCHIA_STATE_H
#define ACGP_SOLVERS_VECCHIA_STATE_H

#include "fit/objective/objective.h"
#include "solvers/vecchia/likelihood.h"
#include "solvers/vecchia/patches.h"

typedef struct {
    solver base;
    neighbourhood neighbourhood;
    block_sample blocks;
    int model_neighbours;
    bool tries_inducing;
    bool has_rival;       /* that can take all the rows if these fall short */
    double hopeless_gain; /* of the doubling at which the fit was left to the rival, or 0 */
    uint64_t seed;
    double arranging_seconds, row_seconds; /* the last that were measured; the second with the search */
    double *derivatives;                   /* of the last evaluation: the gradient, then the information */
    request last;
    patches patches;          /* for solves, once they are needed */
    parameter_memory patched; /* the parameters that their head is of */
} nearest;

void nearest_arrange(nearest *n);

/* How long it takes to arrange the rows. Before that has been done, it is timed on a few. */
double nearest_time_arranging(nearest *n);

/* The table's entries that have files of their own. */
solution nearest_optimise(const objective *o, solution start);
void nearest_solve(solver *s, const double *v, double *out);
void nearest_diagonal(solver *s, double *out);
void nearest_derive_shift(solver *s, const parameter_layout *layout, const target_shift *shift,
                          double *gradient);
appraisal nearest_appraise(const objective *o, solver *s, int64_t count, bool determined);

#endif
