/* The solver that takes the Cholesky factor of all its rows. */
#ifndef ACGP_SOLVERS_CHOLESKY_SOLVER_H
#define ACGP_SOLVERS_CHOLESKY_SOLVER_H

#include "fit/objective/objective.h"

solver *exact_open(const objective *o, solver_plan plan);

#endif
