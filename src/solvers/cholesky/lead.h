/* Under a smooth kernel the first few rows explain nearly all of the variance, so the rest of a factor in
 * single would come from differences of large numbers. Its first columns, the head, are then taken off in
 * double, and only what is left of each entry is rounded. */
#ifndef ACGP_SOLVERS_CHOLESKY_LEAD_H
#define ACGP_SOLVERS_CHOLESKY_LEAD_H

#include "solvers/cholesky/triangular.h"

/* On fewer, the head would be a large part of the work. */
enum { HEAD_LEAST_ROWS = 2048 };

/* Whether to factor the first panel in double, to see if it is worth having as a head. */
bool head_may_serve(const factor *f, int64_t panel_rows);
void head_factor(factor *f, const panel *first);
/* After the first panel's sums are in. A head raises the limit on the condition by what it takes off. */
void head_keep_if_useful(factor *f);
void head_close(factor *f);

/* As factor_solve_rows. */
void head_solve_rows(const factor *f, solved_rows s, int64_t from);
/* The lower triangle of a later panel's diagonal block, less the head's part of it. */
void head_fill_diagonal(const factor *f, const panel *p);

#endif
