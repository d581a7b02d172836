#include "fit/trend.h"

#include "base/dense.h"

#include <stdlib.h>

/* As a share of a covariate's variance: the least that the ones before it may leave. */
static const double least_own_share = 1e-9;

/* The columns of H: the intercept, and then the covariates about their means, without each text's first
 * level. */
typedef struct {
    const objective *objective;
    int count, *inputs;
    double *products, *pulls, *scratch; /* H'AH and H'A (y - mean), for some matrix A */
    double *column, *solved;
} basis;

static basis basis_open(const objective *o, const posterior *p) {
    const sample *s = &o->training->rows;
    const kernel *k = &o->prior->kernel;
    fault *f = o->engine->fault;
    basis b = {o, 1};
    if (kernel_trend(k) < 0 || f->status)
        return b;
    const term *t = &k->terms[kernel_trend(k)];
    size_t most = 1 + term_axis_count(t, s->data.inputs);
    int *levels = s->source->level_counts
                      ? s->source->level_counts(s->source->schema, s->data.inputs, sample_targets(s), f)
                      : NULL;
    const int *known = levels ? levels : p->level_counts; /* the second in a refit */
    b.products = host_alloc(f, most * (most + 3) + 2 * s->data.rows, sizeof(double));
    if (b.products) {
        b.pulls = b.products + most * most;
        b.scratch = b.pulls + most;
        b.inputs = (int *)(b.scratch + most);
        b.column = b.scratch + 2 * most;
        b.solved = b.column + s->data.rows;
        b.inputs[0] = -1;
    }
    for (int d = 0; b.products && d + 1 < (int)most; d++)
        if (!known || !known[term_column(t, d)])
            b.inputs[b.count++] = term_column(t, d);
    free(levels);
    return b;
}

static double centre_of(const basis *b, int k) {
    return k ? b->objective->training->scales.mean[b->inputs[k]] : 0;
}

static double entry(const basis *b, int k, int64_t row) {
    return k ? sample_column(&b->objective->training->rows, b->inputs[k])[row] - centre_of(b, k) : 1;
}

/* A is the inverse of the solver's last matrix, or without one the identity. Returns as dense_invert. */
static int invert_products(const basis *b, evaluator *by) {
    const sample *s = &b->objective->training->rows;
    const double *solved = by ? b->solved : b->column, *y = sample_column(s, s->data.inputs);
    for (int k = 0; k < b->count; k++) {
        for (int64_t row = 0; row < s->data.rows; row++)
            b->column[row] = entry(b, k, row);
        if (by)
            evaluator_solve(by, b->column, b->solved);
        for (int64_t row = 0; row < s->data.rows; row++) {
            b->pulls[k] += solved[row] * (y[row] - b->objective->prior->mean);
            for (int j = 0; j <= k; j++)
                b->products[j * b->count + k] = b->products[k * b->count + j] +=
                    solved[row] * entry(b, j, row);
        }
    }
    return dense_invert(b->products, b->count, by ? 0 : least_own_share, b->scratch);
}

void trend_check(const objective *o, const posterior *p) {
    const acgp_data *data = o->training->rows.source;
    basis b = basis_open(o, p);
    int idle = b.products ? invert_products(&b, NULL) : -1;
    if (b.products && (data->extra_count || o->prior->mean_function))
        fault_set(o->engine->fault, ACGP_ERROR_ARGUMENT, "a trend is for one target, and no mean function");
    if (idle > 0)
        fault_set(o->engine->fault, ACGP_ERROR_DATA,
                  "the trend is collinear: %s is constant, or follows from the columns before it; leave it "
                  "out of the trend",
                  data_input_label(data, b.inputs[idle]).text);
    free(b.products);
}

/* Of the sum of the effects, each times its weight in the scratch. */
static acgp_effect effect_of(const basis *b, int input) {
    acgp_effect e = {input};
    for (int k = 0; k < b->count; k++) {
        for (int j = 0; j < b->count; j++) {
            e.estimate += b->scratch[k] * b->products[k * b->count + j] * b->pulls[j];
            e.error += b->scratch[k] * b->products[k * b->count + j] * b->scratch[j];
        }
    }
    e.error = sqrt(e.error);
    return e;
}

static effects publish(const basis *b) {
    effects all = {host_alloc(b->objective->engine->fault, b->count, sizeof *all.at)};
    for (int k = 1; all.at && k <= b->count; k++) {
        for (int j = 0; j < b->count; j++)
            b->scratch[j] = k < b->count ? j == k : j ? -centre_of(b, j) : 1;
        all.at[all.count++] = effect_of(b, b->inputs[k % b->count]);
    }
    if (all.at)
        all.at[b->count - 1].estimate += b->objective->prior->mean;
    return all;
}

effects trend_estimate(const objective *o, subset on, const posterior *p) {
    effects found = {0};
    basis b = basis_open(o, p);
    fault *f = o->engine->fault;
    acgp_prior *plain = b.products ? prior_copy(o->prior) : NULL;
    if (plain) {
        kernel_mute_trend(&plain->kernel, f);
        on.rows = on.cap;
        on.rtol = 0;
        evaluator_lml(&(request){plain, on});
        if (!f->status && invert_products(&b, on.evaluator) < 0)
            found = publish(&b);
        evaluator_release_workspace(on.evaluator);
    }
    acgp_prior_destroy(plain);
    free(b.products);
    return found;
}
