/* The list of solvers. */
#ifndef ACGP_SOLVERS_H
#define ACGP_SOLVERS_H

#include "objective/objective.h"

/* For the objective's rows, where a factor has the memory for `capacity` of them. The method is not auto.
 * NULL with a fault. */
solver *solver_open(acgp_method method, const objective *o, int64_t capacity);
void solver_close(solver *s);

#endif
