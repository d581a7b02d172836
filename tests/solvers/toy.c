/* A toy solver, written by the recipe in CONTRIBUTING.md. It serves the kernel "constant" with one target,
 * for which K = v 1 1' + D. By Sherman and Morrison, K^-1 = D^-1 - s D^-1 1 1' D^-1 with s = 1 / (1 / v + tr
 * D^-1). */
#include "posterior/batch.h"
#include "posterior/sites.h"
#include "posterior/vectors.h"

#include <stdlib.h>
#include <string.h>

enum { TOY_METHOD = ACGP_METHOD_ITERATIVE + 1 };
extern const solver_table toy_solver;

typedef struct {
    solver base;
    solver_problem problem;
    double variance, shrunk, logdet; /* v and s */
    double *precisions, *weights;    /* one allocation */
} toy;

static solver_cost cost(solver *s, const solver_problem *q, bool with_capacity) {
    bool serves = q->prior->kernel.term_count == 1 && q->prior->kernel.terms->kind == TERM_CONSTANT;
    (void)s, (void)with_capacity;
    return (solver_cost){100.0 * (double)q->rows, serves ? q->rows : 0};
}

static bool release(solver *s) {
    free(((toy *)s)->precisions);
    ((toy *)s)->precisions = NULL;
    s->rows = 0;
    return false;
}

static void apply_inverse(const toy *t, double *v) {
    double sum = 0;
    for (int64_t i = 0; i < t->base.rows; i++)
        sum += t->precisions[i] * v[i];
    for (int64_t i = 0; i < t->base.rows; i++)
        v[i] = t->precisions[i] * (v[i] - t->shrunk * sum);
}

static double residual(const solver_problem *q, int64_t i) {
    return strided_get(q->data->y, shuffle_at(q->order, i), 0) - q->prior->mean;
}

static solver_value lml(solver *s, const solver_problem *q) {
    toy *t = (toy *)s;
    release(s);
    *t = (toy){*s, *q, kernel_variance(&q->prior->kernel),
               .precisions = host_alloc(s->engine->fault, q->rows, 2 * sizeof(double))};
    if (!t->precisions)
        return (solver_value){NAN, q->rows};
    t->weights = t->precisions + q->rows;
    s->rows = q->rows;
    s->order = q->order;
    double trace = 0, quad = 0;
    for (int64_t i = 0; i < q->rows; i++) {
        trace += t->precisions[i] = 1 / data_noise(q->data, shuffle_at(q->order, i), q->prior->noise);
        t->logdet -= log(t->precisions[i]);
        t->weights[i] = residual(q, i);
    }
    t->shrunk = 1 / (1 / t->variance + trace);
    t->logdet += log1p(t->variance * trace);
    apply_inverse(t, t->weights);
    for (int64_t i = 0; i < q->rows; i++)
        quad += residual(q, i) * t->weights[i];
    return (solver_value){-(quad + t->logdet + (double)q->rows * LOG_2PI) / 2, q->rows, .headroom = INFINITY,
                          .operations = cost(s, q, false).operations};
}

static double diagonal_at(const toy *t, int64_t i) {
    return t->precisions[i] * (1 - t->shrunk * t->precisions[i]);
}

static void inverse_diagonal(solver *s, double *out) {
    for (int64_t i = 0; i < s->rows; i++)
        out[i] = diagonal_at((toy *)s, i);
}

/* The parameters are the variance, the noise and the mean. Only Laplace's method has a shift. */
static void gradient(solver *s, const parameter_layout *layout, const target_shift *shift, double *out,
                     double *information) {
    const toy *t = (toy *)s;
    double sum = 0, by_noise = 0, explained = 1 - t->shrunk / t->variance;
    if (shift || layout->count != 3) {
        fault_set(s->engine->fault, ACGP_ERROR_ARGUMENT, "the toy is for Gaussian noise");
        return;
    }
    for (int64_t i = 0; i < s->rows; i++) {
        sum += t->weights[i];
        by_noise += data_noise_share(t->problem.data, shuffle_at(s->order, i)) *
                    (t->weights[i] * t->weights[i] - diagonal_at(t, i));
    }
    memcpy(out,
           (double[]){(t->variance * sum * sum - explained) / 2, t->problem.prior->noise * by_noise / 2, sum},
           3 * sizeof *out);
    if (information)
        memcpy(
            information,
            (double[9]){explained * explained / 2, [4] = (double)s->rows / 2, [8] = explained / t->variance},
            9 * sizeof *out);
}

static void solve(solver *s, block b) {
    double *v = host_alloc(s->engine->fault, s->rows, sizeof *v);
    for (int64_t i = 0; v && i < b.rows && vectors_get(s->engine, block_rows(b, i, 1), v); i++) {
        apply_inverse((toy *)s, v);
        vectors_put(s->engine, block_rows(b, i, 1), v);
    }
    free(v);
}

static double evaluate_sites(posterior *p) {
    shuffle order = shuffle_make(p->sites.rows.count, 0, false);
    return lml(p->solver, &(solver_problem){p->prior, &p->sites.source, order, order, p->sites.rows.count})
        .lml;
}

static bool condition(posterior *p, const conditioning *c) {
    const toy *t = (toy *)p->solver;
    (void)c;
    sites_set_lml(p, evaluate_sites(p));
    if (!t->precisions)
        return true;
    p->logdet = t->logdet;
    memcpy(posterior_weights(&p->sites.rows, p->inputs, 0), t->weights, p->sites.rows.count * sizeof(double));
    sites_share_weights(p);
    return true;
}

static int64_t prepare(posterior *p, bool with_variances, int64_t points) {
    batch_upload_anchors(p);
    if (with_variances && !p->solver->rows)
        evaluate_sites(p);
    return points;
}

static void predict(posterior *p, const prediction *job) {
    const toy *t = (toy *)p->solver;
    const batch *b = job->batch;
    for (int64_t i = 0; job->kind == PREDICT_LEFT_OUT && i < job->count; i++) {
        int64_t row = job->rows ? job->rows[i] : i;
        job->variances[i] = 1 / diagonal_at(t, row);
        job->out[i] = strided_get(p->sites.source.y, row, 0) - t->weights[row] * job->variances[i];
    }
    if (job->kind == PREDICT_LEFT_OUT || job->kind == PREDICT_GRADIENT) /* a constant has none */
        return;
    double *mean = job->kind == PREDICT_ALL_MEANS ? job->out : store_at(b->rows, STORE_RESIDUAL);
    engine_add(b->engine, mean, NULL, -1, store_at(b->rows, STORE_CENTRED), b->rows.count);
    batch_weigh(b, 0, BY_NOTHING, mean);
    engine_shift(b->engine, store_at(b->rows, STORE_VARIANCE), NULL, t->shrunk, b->rows.count);
    if (job->kind == PREDICT_COVARIANCE)
        engine_constant(b->engine, job->matrix, t->shrunk, COMBINE_SET);
}

static void put_nothing(const void *subject, wire_writer *w) {
    (void)subject, (void)w;
}

static void save(const posterior *p, wire_writer *w) {
    wire_put_section(w, toy_solver.section, put_nothing, p);
}

static bool load(posterior *p, const char *section, wire_reader *r) {
    (void)p, (void)r;
    return !strcmp(section, toy_solver.section);
}

const solver_table toy_solver = {.method = (acgp_method)TOY_METHOD,
                                 .section = "toy",
                                 .state_bytes = sizeof(toy),
                                 .is_direct = true,
                                 .cost = cost,
                                 .lml = lml,
                                 .gradient = gradient,
                                 .solve = solve,
                                 .inverse_diagonal = inverse_diagonal,
                                 .condition = condition,
                                 .prepare = prepare,
                                 .predict = predict,
                                 .save = save,
                                 .load = load,
                                 .release = release};
