#include "solvers/vecchia/inducing.h"

#include "backend/pool.h"
#include "solvers/vecchia/neighbourhood.h"

#include <stdlib.h>

enum { INDUCING_CANDIDATES = 2048 };

typedef struct {
    const covariance *covariance;
    int64_t count;
    int32_t *rows;
    points x;        /* on the back end, and then a column to work in and a 1 */
    double *columns; /* of the factor, so far */
    double *left;    /* each row's variance given the points so far */
    double noise;    /* their mean */
} candidates;

static double *work_column(const candidates *s) {
    return (double *)s->x.x + s->covariance->inputs * s->count;
}

static void draw(candidates *s, const neighbourhood *n) {
    engine *e = n->engine;
    int inputs = n->data->inputs;
    shuffle order = shuffle_make(n->data->rows, n->seed, true);
    for (int64_t i = 0; i < s->count; i++) {
        s->rows[i] = (int32_t)shuffle_at(order, i);
        s->noise += data_noise(n->data, s->rows[i], s->covariance->prior->noise) / (double)s->count;
    }
    for (int d = 0; d < inputs; d++) {
        for (int64_t i = 0; i < s->count; i++)
            s->left[i] = neighbourhood_column(n, d)[s->rows[i]];
        engine_upload(e, (double *)s->x.x + d * s->count, s->left, s->count * sizeof(double));
    }
    engine_shift(e, work_column(s) + s->count, NULL, 1, 1);
    covariance_diagonal(s->covariance, s->x, 0, false, work_column(s));
    engine_download(e, s->left, work_column(s), s->count * sizeof(double));
    engine_wait(e);
}

static void eliminate(const candidates *s, int k, int64_t pivot, double nugget) {
    engine *e = s->covariance->engine;
    double *restrict column = s->columns + k * s->count, *work = work_column(s);
    engine_shift(e, work, NULL, 0, s->count);
    covariance_contract(
        s->covariance,
        (contract_job){
            .a = s->x, .b = sub_points(s->x, pivot, 1), .w = work + s->count, .out = work, .ld = s->count},
        false);
    engine_download(e, column, work, s->count * sizeof *column);
    if (!engine_wait(e))
        return;
    for (const double *earlier = s->columns; earlier < column; earlier += s->count) {
        double times = earlier[pivot];
        for (int64_t i = 0; i < s->count; i++)
            column[i] -= times * earlier[i];
    }
    double root = sqrt(fmax(0, column[pivot]) + nugget);
    for (int64_t i = 0; i < s->count; i++) {
        column[i] /= root;
        s->left[i] = fmax(0, s->left[i] - column[i] * column[i]);
    }
    column[pivot] = root;
    s->left[pivot] = 0;
}

/* m points are themselves uncertain by about m / N of the noise. */
static void choose(const candidates *s, int64_t rows, inducing_points *inducing, int64_t *pivots) {
    for (fault *f = s->covariance->engine->fault; !f->status; inducing->count++) {
        int64_t pivot = 0;
        double mean = 0;
        for (int64_t i = 0; i < s->count; i++) {
            pivot = s->left[i] > s->left[pivot] ? i : pivot;
            mean += s->left[i] / (double)s->count;
        }
        inducing->nugget = inducing->count ? inducing->nugget : inducing_nugget * s->left[pivot];
        inducing->rest = mean / s->noise;
        if (inducing->count == min64(MOST_INDUCING, s->count / 4) ||
            !(s->left[pivot] > 10 * inducing->nugget) ||
            inducing->rest < inducing_least_rest * inducing->count / (double)rows)
            return;
        eliminate(s, inducing->count, pivots[inducing->count] = pivot, inducing->nugget);
    }
}

inducing_points inducing_choose(const neighbourhood *n, const covariance *c) {
    engine *e = n->engine;
    inducing_points inducing = {0};
    int64_t count = min64(n->data->rows, INDUCING_CANDIDATES), pivots[MOST_INDUCING];
    candidates s = {c, count, .x = {pool_take_doubles(e, count * (c->inputs + 1) + 1), count, count}};
    s.rows = host_alloc(e->fault, count, sizeof *s.rows);
    s.left = host_alloc(e->fault, count, (MOST_INDUCING + 1) * sizeof(double));
    if (!e->fault->status) {
        s.columns = s.left + count;
        draw(&s, n);
        choose(&s, n->data->rows, &inducing, pivots);
        inducing.rows = host_alloc(e->fault, inducing.count, sizeof *inducing.rows);
        inducing.factor = host_alloc(e->fault, inducing.count, inducing.count * sizeof(double));
    }
    for (int64_t i = 0; i < inducing.count && !e->fault->status; i++) {
        inducing.rows[i] = s.rows[pivots[i]];
        for (int64_t k = 0; k <= i; k++)
            inducing.factor[k * inducing.count + i] = s.columns[k * count + pivots[i]];
    }
    if (e->fault->status)
        inducing_free(&inducing);
    pool_give(e, s.x.x);
    free(s.rows);
    free(s.left);
    return inducing;
}

void inducing_free(inducing_points *inducing) {
    free(inducing->rows);
    free(inducing->factor);
    free(inducing->values);
    free(inducing->root);
    *inducing = (inducing_points){0};
}

void inducing_pack(const inducing_points *inducing, const double *values, const group_layout *g,
                   double *rows) {
    double *targets = rows + (int64_t)g->inputs * g->size, *noise = targets + g->size,
           *shares = noise + g->size;
    for (int k = 0; k < inducing->count; k++) {
        targets[k] = g->mean + (values ? values[k] : 0);
        noise[k] = inducing->nugget;
        shares[k] = 0;
    }
}
