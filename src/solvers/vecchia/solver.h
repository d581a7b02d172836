/* The solver that conditions each block of rows on its nearest. A subset of its rows is a sample of blocks,
 * whose neighbours are among all the rows. */
#ifndef ACGP_SOLVERS_VECCHIA_SOLVER_H
#define ACGP_SOLVERS_VECCHIA_SOLVER_H

#include "fit/objective/objective.h"

solver *nearest_open(const objective *o, solver_plan plan);

#endif
