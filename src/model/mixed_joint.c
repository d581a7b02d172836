#include "model/mixed_joint.h"

#include "base/random.h"
#include "model/sweep.h"
#include "posterior/joint.h"

#include <stdlib.h>

static void put(acgp_model *model, acgp_memory memory, double *out, const double *host, int64_t count) {
    engine *e = &model->context->engine;
    if (!e->fault->status)
        output_from_host(e, memory, out, host, unchanged, count);
    engine_wait(e);
}

/* The mean of the members' covariances, plus the covariance of their means. */
void mixed_covariance(acgp_model *model, const acgp_data *points, acgp_memory memory, double *covariance) {
    const observation *transform = model_link(model);
    int64_t n = points->rows;
    sweep s = sweep_open(model, points, true);
    double *sum = sweep_next(&s, false) && sweep_predict(&s, true)
                      ? host_alloc(&model->context->fault, n, (2 * n + 1) * sizeof *sum)
                      : NULL;
    for (int m = 0; sum && m < model->info.members; m++) {
        double *own = sum + n * n, *offsets = own + n * n, weight = model->members[m].about.weight;
        joint_covariance(model_member(model, m), &s.rows, ACGP_HOST, own);
        for (int64_t i = 0; i < n && !model_status(model); i++) {
            gaussian at = sweep_at(&s, i).parts[m].warped;
            offsets[i] = observation_mean(transform, at) - predictive_mean(sweep_at(&s, i));
            for (int64_t j = 0; j <= i; j++)
                sum[j * n + i] = sum[i * n + j] +=
                    weight * (observation_covariance(transform, at, sweep_at(&s, j).parts[m].warped,
                                                     own[i * n + j] * sqrt(s.factors[i] * s.factors[j])) +
                              offsets[i] * offsets[j]);
        }
    }
    put(model, memory, covariance, sum, n * n);
    free(sum);
    sweep_close(&s);
}

static int member_of_draw(const acgp_model *model, uint64_t seed, int64_t draw) {
    double left = random_uniform(mix64(seed) + 1, draw);
    int m = 0;
    while (m + 1 < model->info.members && (left -= model->members[m].about.weight) > 0)
        m++;
    return m;
}

/* Turns a member's draw of the warped function into one in the target's units. */
static void observe_draw(const sweep *s, int member, const double *warped, bool latent, uint64_t key,
                         double *out) {
    for (int64_t i = 0; i < s->rows.rows; i++) {
        predictive p = sweep_at(s, i);
        /* A Gaussian's needs no variances, which would cost more than its draws. */
        double noise = model_is_gaussian(s->model)
                           ? data_noise(&s->rows, i, s->model->posterior->prior->noise) *
                                     posterior_spread_units(s->model->posterior, 2).scale +
                                 s->noises[i]
                           : fmax(0, p.parts[member].warped.variance - p.parts[member].latent);
        double mean = p.parts[member].warped.mean,
               drawn = s->model->varying.posterior
                           ? mean + (warped[i] + s->offsets[i] - mean) * sqrt(s->factors[i])
                           : warped[i] + s->offsets[i],
               bend = p.parts->warped.bend;
        p.count = 1;
        p.parts = &(predictive_part){1, {drawn, noise, bend}};
        out[i] = latent ? predictive_mean(p) : predictive_quantile(p, random_normal(key, i), false);
    }
}

/* Each draw is wholly one member's. */
void mixed_sample(sampler *of_member, acgp_model *model, const acgp_data *points, int64_t count,
                  uint64_t seed, bool latent, acgp_memory memory, double *samples) {
    fault *f = &model->context->fault;
    int64_t n = points->rows;
    sweep s = sweep_open(model, points, true);
    double *all = sweep_next(&s, false) && sweep_predict(&s, !model_is_gaussian(model))
                      ? host_alloc(f, count, 2 * n * sizeof *all)
                      : NULL;
    for (int m = 0; all && m < model->info.members && !f->status; m++) {
        double *own = all + count * n;
        int64_t wanted = 0;
        for (int64_t draw = 0; draw < count; draw++)
            wanted += member_of_draw(model, seed, draw) == m;
        if (wanted)
            of_member(model_member(model, m), &s.rows, wanted, m ? mix64(seed + m) : seed, ACGP_HOST, own);
        for (int64_t draw = 0, used = 0; used < wanted && !f->status; draw++)
            if (member_of_draw(model, seed, draw) == m)
                observe_draw(&s, m, own + n * used++, latent, mix64(~seed) + draw, all + draw * n);
    }
    put(model, memory, samples, all, count * n);
    free(all);
    sweep_close(&s);
}
