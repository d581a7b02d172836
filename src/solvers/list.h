/* The list of solvers. */
#ifndef ACGP_SOLVERS_LIST_H
#define ACGP_SOLVERS_LIST_H

#include "fit/objective/objective.h"

/* For the objective's rows. The method is not auto.
 * NULL with a fault. */
solver *solver_open(acgp_method method, const objective *o, solver_plan plan);
void solver_close(solver *s);

#endif
