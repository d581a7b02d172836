/* Under a smooth kernel the first few rows explain nearly all of the variance, so the rest of a factor in
 * single would come from differences of large numbers. The columns of its first panel are then taken off in
 * double, and only what is left of each entry is rounded. */
#ifndef ACGP_SOLVERS_CHOLESKY_FIRST_PANEL_H
#define ACGP_SOLVERS_CHOLESKY_FIRST_PANEL_H

#include "solvers/cholesky/triangular.h"

/* On fewer, a first panel in double would be a large part of the work. */
enum { FIRST_PANEL_LEAST_ROWS = 2048 };

/* Whether to factor the first panel in double, to see if it is worth keeping so. */
bool first_panel_may_serve(const factor *f, int64_t panel_rows);
void first_panel_factor(factor *f, const panel *first);
/* After the first panel's sums are in. To keep it in double raises the limit on the condition by what it
 * takes off. */
void first_panel_keep_if_useful(factor *f);
void first_panel_close(factor *f);

/* As factor_solve_rows. */
void first_panel_solve_rows(const factor *f, solved_rows s, int64_t from);
/* The lower triangle of a later panel's diagonal block, less the first panel's part of it. */
void first_panel_fill_diagonal(const factor *f, const panel *p);

#endif
