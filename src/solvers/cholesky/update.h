/* Changes to a finished factor, whose data has changed already, in time that is quadratic in its rows. */
#ifndef ACGP_SOLVERS_CHOLESKY_UPDATE_H
#define ACGP_SOLVERS_CHOLESKY_UPDATE_H

#include "solvers/cholesky/factor.h"

/* Merges the last panels while they are thin and alike in height, as a binary counter carries. Rows that are
 * added a few at a time then leave few panels, and each row is copied only a few times. */
void factor_merge_panels(factor *f);

/* These are for a factor in double, of rows in their own order. The first reads the targets again. The second
 * takes out the rows at those ascending positions, and leaves at least one. */
void factor_take_targets(factor *f);
void factor_remove(factor *f, const int64_t *removed, int64_t count);
/* Whether that is faster than a new factor of the rows that stay. */
bool factor_removal_pays(const factor *f, const int64_t *removed, int64_t count);

#endif
