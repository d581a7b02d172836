/* A target on a floor says only that its Gaussian was not above 0 (Tobin's model). Expectation propagation
 * stands a row in for that, with a negative target and a noise of its own. So a model that has such rows is
 * still a regression. */
#ifndef ACGP_GP_PREDICTIVE_CENSORED_H
#define ACGP_GP_PREDICTIVE_CENSORED_H

#include "gp/predictive/observation.h"

/* That row's target and noise, from what the other rows predict of it, noise included. */
gaussian censored_stand_in(gaussian predicted);

#endif
