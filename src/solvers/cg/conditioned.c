#include "posterior/batch.h"
#include "solvers/cg/solver.h"

#include <string.h>

/* The residuals and the sharpening stay as they are. */
static void rescale(posterior *p, double factor) {
    inducing_points *inducing = &vecchia_of(p)->approximation.inducing;
    posterior_release(p);
    for (int t = 0; t < p->targets; t++) {
        double *of_rows = posterior_weights(&p->rows, p->inputs, t),
               *of_sites = posterior_weights(&p->sites.rows, p->inputs, t);
        for (int64_t i = 0; i < p->rows.count; i++)
            of_rows[i] /= factor;
        for (int64_t i = 0; of_sites != of_rows && i < p->sites.rows.count; i++)
            of_sites[i] /= factor;
    }
    inducing->nugget *= factor;
    for (int64_t at = 0; at < (int64_t)inducing->count * inducing->count; at++)
        inducing->root[at] *= sqrt(factor);
}

bool cg_condition(posterior *p, const conditioning *c) {
    if (c->change != CHANGE_SCALE)
        return cg_find_weights(p, c);
    rescale(p, c->scale);
    return true;
}

/* A batch has few enough points that an interrupt is seen. */
int64_t cg_prepare(posterior *p, bool with_variances, int64_t points) {
    batch_upload_anchors(p);
    return min64(vecchia_prepare(p, with_variances, points), 2048);
}

/* A row's error is its exact weight times its variance. What the weights lack adds the residual's own error.
 */
static void correct_left_out(const posterior *p, const prediction *job) {
    const vecchia *v = vecchia_of(p);
    const double *y = neighbourhood_column(&v->neighbourhood, p->inputs),
                 *weights = posterior_weights(&p->sites.rows, p->inputs, p->target),
                 *residuals = v->approximation.residuals + p->target * p->sites.rows.count;
    for (int64_t i = 0; i < job->count; i++) {
        int64_t j = job->rows ? job->rows[i] : i;
        job->out[i] += y[j] - p->prior->mean - weights[j] * job->variances[i] - residuals[j];
    }
}

void cg_predict(posterior *p, const prediction *job) {
    const batch *b = job->batch;
    vecchia_predict(p, job);
    if (job->kind == PREDICT_MOMENTS && job->mean)
        batch_weigh(b, p->target, BY_NOTHING, store_at(b->rows, STORE_RESIDUAL));
    for (int t = 0; job->kind == PREDICT_ALL_MEANS && t < p->targets; t++)
        batch_weigh(b, t, BY_NOTHING, job->out + t * b->rows.count);
    if (job->kind == PREDICT_GRADIENT && !job->variance)
        batch_weigh(b, p->target, BY_INPUTS, job->out);
    if (job->kind == PREDICT_LEFT_OUT)
        correct_left_out(p, job);
}

static void put_iterations(const void *subject, wire_writer *w) {
    const posterior *p = subject;
    const vecchia_approximation *near = &vecchia_of(p)->approximation;
    wire_put_integer(w, p->neighbours);
    wire_put_integer(w, p->iterations);
    wire_put_words(w, &near->sharpening, 1);
    wire_put_words(w, near->residuals, p->sites.rows.count * p->targets);
}

void cg_save(const posterior *p, wire_writer *w) {
    wire_put_section(w, cg_solver.section, put_iterations, p);
    vecchia_save_inducing(p, w);
}

/* Its own section starts as that of the neighbours. */
bool cg_load(posterior *p, const char *section, wire_reader *r) {
    vecchia_approximation *near = &vecchia_of(p)->approximation;
    bool known = vecchia_load(p, section, r);
    if (strcmp(section, cg_solver.section) != 0 || (r->bad = r->bad || near->residuals))
        return known;
    p->iterations = (int)wire_get_integer(r, 0, INT32_MAX);
    wire_get_words(r, &near->sharpening, 1);
    near->residuals = wire_get_reals(r, p->sites.rows.count * p->targets, &p->context->fault);
    r->bad = r->bad || !(near->sharpening >= 1 && isfinite(near->sharpening));
    return true;
}
