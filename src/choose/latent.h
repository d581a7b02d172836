/* A fit whose likelihood is not Gaussian. It starts from the optimum of a Gaussian one, on each row's own
 * guess at f. So it shares the whole search for a start, and the choice of a kernel, at a third of their
 * cost. */
#ifndef ACGP_LATENT_H
#define ACGP_LATENT_H

#include "fit/fit.h"

acgp_model *latent_fit(const fit_request *r);

#endif
