/* A trial whose log odds are Gaussian. Classes and the negative binomial are both made of these. */
#ifndef ACGP_GP_LIKELIHOOD_TRIALS_H
#define ACGP_GP_LIKELIHOOD_TRIALS_H

#include <stdbool.h>

/* Means over the log odds. */
typedef struct {
    double success, failure; /* their chances */
    double both;             /* the product of those */
    double log_failure;      /* 0 unless it is asked for */
} trials;

trials trials_at(double log_odds, double variance, bool with_logarithm);

#endif
