/* A noise that varies is a second, smooth Gaussian process, on the squared errors of rows that are left out.
 */
#ifndef ACGP_NOISE_H
#define ACGP_NOISE_H

#include "fit/fit.h"

/* Gives a finished model one if that is asked for, or under the kernel "auto" if it is measured to help. */
void noise_learn(const fit_request *r, acgp_model *model);

#endif
