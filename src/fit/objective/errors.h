/* The standard errors of a fit's parameters, from the inverse of their information. */
#ifndef ACGP_FIT_OBJECTIVE_ERRORS_H
#define ACGP_FIT_OBJECTIVE_ERRORS_H

#include "fit/objective/objective.h"

enum {
    DRAWN_ROWS = 800 /* on more, no parameters are drawn */
};

/* Leaves the information at the optimum in the objective's progress. False if there is no optimum, or no
 * time. */
bool errors_inform(const objective *o, solution found);
/* After that. They are as acgp_parameter has them, and to be freed. It spoils the information. */
double *errors_find(const objective *o, solution found);

#endif
