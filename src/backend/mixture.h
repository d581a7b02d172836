/* The moments of a model's prediction, from the Gaussians of its members. */
#ifndef ACGP_BACKEND_MIXTURE_H
#define ACGP_BACKEND_MIXTURE_H

#include "backend/moments.h"

/* From what a noise's own posterior predicts to a point's level. */
typedef struct {
    double shift, most; /* the second is the largest logarithm at its rows, past which none is taken */
    double even;        /* the level is mixed with 1, which has this weight */
} level_law;

PORTABLE double level_at(level_law law, double predicted) {
    return law.even + (1 - law.even) * exp(fmin(predicted, law.most) + law.shift);
}

typedef struct {
    int64_t count, members;
    const double *weights, *noises; /* of each member */
    const double *means,
        *latents;         /* member m at point i is at m * count + i. Without variances the second is NULL */
    const double *own;    /* each point's own noise variance, or its exposure */
    const double *added;  /* to its variance before any level, or NULL */
    const double *levels; /* predicted by the posterior of a noise that varies, or NULL */
    level_law law;
    bool own_is_noise, own_is_exposure;
    bool level_is_noise;       /* otherwise a level multiplies the variances */
    double scale, bend;        /* of the noise, into the target's units; and for a unit of exposure */
    linked_by transform, link; /* of the own noise, and of the results */
    scatter_law scatter;
    double *mean, *latent, *observed; /* point i is at i * stride; any may be NULL */
    int64_t stride;
} mix_job;

/* The members' means are summed about their running mean (West, 1979). */
PORTABLE void mix_element(const mix_job *job, int64_t i) {
    double own = job->own[i], level = job->levels ? level_at(job->law, job->levels[i]) : 0,
           factor = job->levels && !job->level_is_noise ? level : 1, total = 0, mean = 0, between = 0,
           latent = 0, observed = 0;
    ROLLED
    for (int64_t m = 0; m < job->members; m++) {
        double z = job->means[m * job->count + i],
               known = job->latents ? job->latents[m * job->count + i] : 0,
               noise = job->noises[m] + (job->own_is_noise ? linked_noise_at(job->transform, z, own) : 0),
               weight = job->weights[m];
        gaussian g = {job->own_is_exposure ? z + log(own) : z,
                      (known + job->scale * noise + (job->added ? job->added[i] : 0)) * factor +
                          (job->level_is_noise ? level : 0),
                      job->own_is_exposure ? job->bend * own : job->bend},
                 linked = linked_moments(job->link, g, job->observed);
        double step = linked.mean - mean;
        total += weight;
        mean += step * (weight / total);
        between += m ? weight * step * (linked.mean - mean) : 0;
        if (job->latent)
            latent += weight * linked_covariance(job->link, g, g, known * factor);
        observed += weight * (linked.variance + scatter_expected(job->scatter, linked.mean, linked.variance));
    }
    if (job->mean)
        job->mean[i * job->stride] = mean;
    if (job->latent)
        job->latent[i * job->stride] = latent + between;
    if (job->observed)
        job->observed[i * job->stride] = observed + between;
}

#endif
