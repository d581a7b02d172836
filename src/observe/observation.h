/* An observation leads from the Gaussian that a model predicts to the distribution of the target. */
#ifndef ACGP_OBSERVATION_H
#define ACGP_OBSERVATION_H

/* In deviations of a Gaussian. */
#define HALF_WIDTH_95 1.959964

typedef struct {
    double mean, variance; /* with the noise */
} gaussian;

typedef struct {
    double (*mean)(gaussian predicted);
    double (*variance)(gaussian predicted);
    /* At the level where a standard Gaussian has the value z. */
    double (*quantile)(gaussian predicted, double z);
    double (*log_density)(gaussian predicted, double target);
    /* The continuous ranked probability score. Quantiles give it too, but a hundred times as slowly. */
    double (*ranked_score)(gaussian predicted, double target);
} observation;

/* The target is that Gaussian itself. */
extern const observation plain_observation;

#endif
