/* An optimum is not always what a fit should hand over. These make another point of it, and put that in its
 * place. */
#ifndef ACGP_AMEND_H
#define ACGP_AMEND_H

#include "fit/search.h"

/* A copy of s->best in s->variant, with the kernel times a factor. NULL if fixed variances forbid that. */
double *amend_kernel(search *s, double factor);
/* Brings x within the bounds and makes it s->best, unless its log p(y) on the present rows is under
 * `least_lml`. */
void amend_to(search *s, double *x, double least_lml);

#endif
