#include "objective/laplace.h"

#include "backend/pool.h"
#include "base/random.h"
#include "cholesky/vectors.h"
#include "objective/beliefs.h"

#include <stdlib.h>

enum { PAIRS = POSTERIOR_DRAWS / 2 };

/* From the objective's units, and with a fixed parameter apart from the others. Returns how many are free. */
static int make_precision(const space *s, double values, double *information) {
    int free_count = 0;
    for (int64_t p = 0; p < s->count; p++) {
        for (int64_t q = 0; q < s->count; q++) {
            double *entry = &information[p * s->count + q];
            *entry = space_is_free(s, (int)p) && space_is_free(s, (int)q) ? values * *entry : p == q;
        }
        free_count += space_is_free(s, (int)p);
    }
    return free_count;
}

/* Turns standard normals into draws with that precision, whose root it leaves in its place. */
static bool colour(engine *e, int count, double *precision, double *normals) {
    block root = pool_take_matrix(e, count, count, false), draws = pool_take_matrix(e, PAIRS, count, false);
    int failed = 0, *flag = pool_take(e, sizeof failed);
    vectors_put(e, root, precision);
    vectors_put(e, draws, normals);
    RUN(e, potrf, root, flag);
    engine_download(e, &failed, flag, sizeof failed);
    bool sound = vectors_get(e, root, precision) && !failed;
    if (sound)
        RUN(e, trsm, root, AS_IS, draws);
    sound = sound && vectors_get(e, draws, normals);
    pool_give(e, flag);
    pool_give(e, root.base);
    pool_give(e, draws.base);
    return sound;
}

static void add_draws(const objective *o, const double *x, const double *steps, posterior *p) {
    space *s = o->space;
    double *drawn = space_copy(s, x);
    for (int k = 0; k < POSTERIOR_DRAWS && !s->fault->status; k++) {
        for (int q = 0; q < s->count; q++)
            drawn[q] = space_clamp(s, q, x[q] + (k % 2 ? -1 : 1) * steps[q * PAIRS + k / 2]);
        acgp_prior *prior = p->draws[p->count++] = prior_copy(o->prior);
        if (prior && space_apply(s, drawn, prior))
            prior->noise_given = prior->mean_given = true;
    }
}

posterior laplace_at(const objective *o, solver *exact, const double *x) {
    const space *s = o->space;
    int64_t count = s->count;
    posterior p = {.evidence = NAN};
    double *gradient = host_alloc(s->fault, count, (count + 1 + PAIRS) * sizeof *gradient);
    if (!gradient)
        return p;
    double *precision = gradient + count, *steps = precision + count * count,
           targets = sample_targets(exact->sample);
    evaluation at = objective_evaluate(o, solver_rows(exact), false, x, -INFINITY, gradient, precision);
    exact->table->rest(exact);
    int free_count = make_precision(s, (double)at.rows * targets, precision);
    for (int64_t i = 0; i < count * PAIRS; i++)
        steps[i] = random_normal(o->options->seed, i);
    if (!isnan(at.value) && colour(o->engine, s->count, precision, steps)) {
        p.evidence = at.total * targets + beliefs_at(s, x, NULL, NULL) + free_count * LOG_2PI / 2;
        for (int64_t q = 0; q < count; q++)
            p.evidence -= log(precision[q * (count + 1)]);
        if (isfinite(p.evidence))
            add_draws(o, x, steps, &p);
    }
    free(gradient);
    return p;
}

void posterior_free(posterior *p) {
    while (p->count)
        acgp_prior_destroy(p->draws[--p->count]);
}
