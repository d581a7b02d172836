/* The standard errors of a fit's parameters, from the inverse of their information. */
#ifndef ACGP_OBJECTIVE_ERRORS_H
#define ACGP_OBJECTIVE_ERRORS_H

#include "objective/objective.h"

/* As acgp_parameter has them, to be freed. NULL if there is no optimum, or no time. */
double *errors_find(const objective *o, solution found);

#endif
