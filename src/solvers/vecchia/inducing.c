#include "solvers/vecchia/inducing.h"

#include "backend/pool.h"
#include "base/constants.h"
#include "solvers/vecchia/neighbourhood.h"

#include <stdlib.h>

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
static void choose(const candidates *s, int64_t rows, inducing *head, int64_t *pivots) {
    for (fault *f = s->covariance->engine->fault; !f->status; head->count++) {
        int64_t pivot = 0;
        double mean = 0;
        for (int64_t i = 0; i < s->count; i++) {
            pivot = s->left[i] > s->left[pivot] ? i : pivot;
            mean += s->left[i] / (double)s->count;
        }
        head->nugget = head->count ? head->nugget : inducing_nugget * s->left[pivot];
        head->rest = mean / s->noise;
        if (head->count == min64(MOST_INDUCING, s->count / 4) || !(s->left[pivot] > 10 * head->nugget) ||
            head->rest < inducing_least_rest * head->count / (double)rows)
            return;
        eliminate(s, head->count, pivots[head->count] = pivot, head->nugget);
    }
}

inducing inducing_choose(const neighbourhood *n, const covariance *c) {
    engine *e = n->engine;
    inducing head = {0};
    int64_t count = min64(n->data->rows, INDUCING_CANDIDATES), pivots[MOST_INDUCING];
    candidates s = {c, count, .x = {pool_take_doubles(e, count * (c->inputs + 1) + 1), count, count}};
    s.rows = host_alloc(e->fault, count, sizeof *s.rows);
    s.left = host_alloc(e->fault, count, (MOST_INDUCING + 1) * sizeof(double));
    if (!e->fault->status) {
        s.columns = s.left + count;
        draw(&s, n);
        choose(&s, n->data->rows, &head, pivots);
        head.rows = host_alloc(e->fault, head.count, sizeof *head.rows);
        head.factor = host_alloc(e->fault, head.count, head.count * sizeof(double));
    }
    for (int64_t i = 0; i < head.count && !e->fault->status; i++) {
        head.rows[i] = s.rows[pivots[i]];
        for (int64_t k = 0; k <= i; k++)
            head.factor[k * head.count + i] = s.columns[k * count + pivots[i]];
    }
    if (e->fault->status)
        inducing_free(&head);
    pool_give(e, s.x.x);
    free(s.rows);
    free(s.left);
    return head;
}

void inducing_free(inducing *head) {
    free(head->rows);
    free(head->factor);
    free(head->values);
    free(head->root);
    *head = (inducing){0};
}

void inducing_pack(const inducing *head, const double *values, const group_layout *g, double *rows) {
    double *targets = rows + (int64_t)g->inputs * g->size, *noise = targets + g->size,
           *shares = noise + g->size;
    for (int k = 0; k < head->count; k++) {
        targets[k] = g->mean + (values ? values[k] : 0);
        noise[k] = head->nugget;
        shares[k] = 0;
    }
}
