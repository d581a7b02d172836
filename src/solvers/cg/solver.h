/* Conjugate gradients on the true kernel matrix. On few rows, and after a solve has stalled, it hands the
 * work to its fallback, which is the factor. */
#ifndef ACGP_SOLVERS_CG_SOLVER_H
#define ACGP_SOLVERS_CG_SOLVER_H

#include "fit/objective/objective.h"

solver *iterative_open(const objective *o, solver_plan plan);

#endif
