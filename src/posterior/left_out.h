/* How well a posterior predicts its own rows, each given all the others. */
#ifndef ACGP_POSTERIOR_LEFT_OUT_H
#define ACGP_POSTERIOR_LEFT_OUT_H

#include "posterior/posterior.h"

/* How many rows to leave out: all of few, and otherwise a sample that gives the coverage to about 1%. */
static inline int64_t left_out_count(const posterior *p) {
    return p->rows.count <= 1024 ? p->rows.count : 512;
}

static inline int64_t left_out_row(const posterior *p, int64_t i) {
    return shuffle_at(shuffle_make(p->rows.count, 0, left_out_count(p) < p->rows.count), i);
}

/* The latent Gaussian of a row in the selected target's units, from its mean and observed variance as the
 * regression has them, and from the bend for a unit of exposure. */
gaussian left_out_gaussian(const posterior *p, int64_t row, gaussian predicted);
/* The selected target of a row in its own units, before any transform is undone. */
double left_out_target(const posterior *p, int64_t row);
/* Of the selected target, on those rows. The errors are infinite after a fault. */
acgp_scores left_out_scores(posterior *p);

#endif
