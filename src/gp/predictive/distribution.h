/* What a model predicts of a target that scatters about a Gaussian f by a likelihood. Each kind fills in this
 * table. */
#ifndef ACGP_GP_PREDICTIVE_DISTRIBUTION_H
#define ACGP_GP_PREDICTIVE_DISTRIBUTION_H

#include "gp/likelihood/likelihood.h"
#include "gp/predictive/observation.h"

typedef struct {
    const likelihood *likelihood;
    const double *own;
    gaussian f; /* with the logarithm of any exposure */
} distribution;

/* As the functions of predictive.h with these names. */
typedef struct {
    double (*log_density)(distribution d, double target);
    double (*level)(distribution d, double target);
    double (*quantile)(distribution d, double z);
    double (*ranked_score)(distribution d, double target);
} distribution_kind;

extern const distribution_kind class_distribution, count_distribution, student_distribution;

static inline const distribution_kind *distribution_kind_of(const likelihood *l) {
    return l->link == LINK_LOGIT ? &class_distribution
           : l->link == LINK_LOG ? &count_distribution
                                 : &student_distribution;
}

/* From f to the target's mean. */
static inline const observation *distribution_link(const likelihood *l) {
    return l->link == LINK_LOGIT ? &logistic_observation
           : l->link == LINK_LOG ? &log_observation
                                 : &plain_observation;
}

#endif
