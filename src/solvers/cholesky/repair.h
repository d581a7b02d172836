/* Measures and removes the rounding error of a factor in single, in a time that grows as its rows squared. */
#ifndef ACGP_SOLVERS_CHOLESKY_REPAIR_H
#define ACGP_SOLVERS_CHOLESKY_REPAIR_H

#include "solvers/cholesky/factor.h"

/* Fills in f->repair. It works until more would gain little beside `bearable`, in nats. The error is infinite
 * if the factor is beyond repair. */
void repair_value(factor *f, double bearable);
/* Brings the repaired weights to double accuracy. */
void repair_weights(factor *f);

#endif
