/* A look at residuals for what a model has missed. Rows are put in order along one input, or along a path
 * that snakes through a few, and neighbours in that order are compared. It costs a sort, so it can use far
 * more rows than a factor. */
#ifndef ACGP_FIT_MULTISTART_STRUCTURE_H
#define ACGP_FIT_MULTISTART_STRUCTURE_H

#include "fit/rows/sample.h"

enum { STRUCTURE_INPUTS = 4 };

typedef struct {
    int count, inputs[STRUCTURE_INPUTS];
    double distances[STRUCTURE_INPUTS]; /* along each, at which about half of the likeness is lost */
    double share;                       /* of the residuals' variance that neighbours have in common */
    double score; /* in standard errors, less what the best of so many tries gets by chance */
} structure;

/* `residuals` are those of the rows, in their own order. Writes the best few findings, of at most
 * `most_inputs` each, and returns how many. */
int structure_find(const sample *rows, const double *residuals, int most_inputs, structure *found, int most,
                   fault *f);
/* The first `among` rows as runs of neighbours along the structure, with the runs in random order, cut to
 * `count`. Safe to close after a failure. */
sample structure_runs(const sample *rows, int64_t among, int64_t count, const structure *along, fault *f);

#endif
