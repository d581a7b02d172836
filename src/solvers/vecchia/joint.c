/* A point's error is its f less a weighted sum of its neighbours' targets. The covariance of those errors
 * under the prior is positive semi-definite, has the points' variances on its diagonal, and is exact if all
 * rows are neighbours. Inducing points count as neighbours too, and add their own uncertainty. */
#include "backend/pool.h"
#include "posterior/batch.h"
#include "solvers/vecchia/solver.h"

#include <stdlib.h>

typedef struct {
    const batch *batch;
    point_results found;
    int size;                /* of each point's sum, with the point itself */
    int64_t count;           /* of the rows that any sum has, which come in the order of their first use */
    int32_t *places, *known; /* of each sum's terms among them; how many there are up to each point */
    double *x, *noise;
    const inducing_points *inducing;
    double *spreads, *scales; /* of each point: from the inducing points, and what sharpens its error */
} errors;

static void list_rows(errors *s, const double *x, int32_t *place_of_row) {
    const posterior *p = s->batch->posterior;
    int64_t points = s->batch->rows.count, room = points * s->size;
    for (int64_t i = 0; i < points; i++) {
        for (int k = 0; k < s->size; k++) {
            int64_t row =
                k + 1 < s->size ? (int64_t)s->found.values[i * s->found.pitch + s->found.width + k] : -1;
            bool is_inducing = k < s->inducing->count;
            int32_t *place =
                row < 0 ? &(int32_t){0} : place_of_row + (is_inducing ? p->sites.rows.count + k : row);
            for (int d = 0; !*place && d < p->inputs; d++)
                s->x[d * room + s->count] =
                    row < 0 ? x[d * points + i] : strided_get(p->sites.source.x, row, d);
            if (!*place) {
                s->noise[s->count++] = row < 0       ? 0
                                       : is_inducing ? s->inducing->nugget
                                                     : data_noise(&p->sites.source, row, p->prior->noise);
                *place = (int32_t)s->count;
            }
            s->places[i * s->size + k] = *place - 1;
        }
        s->known[i] = (int32_t)s->count;
    }
}

static double weight_of(const errors *s, int64_t point, int k) {
    return k + 1 < s->size ? -s->found.values[point * s->found.pitch + RESULT_EXTRA + k] : 1;
}

/* The covariance of a point's error with every row that is listed up to it, and from that with the errors up
 * to it. */
static void covary(const errors *s, int64_t point, store all, store own, double *host, double *out) {
    engine *e = s->batch->engine;
    const int32_t *places = s->places + point * s->size;
    int64_t room = s->batch->rows.count * s->size, known = s->known[point];
    for (int k = 0; k < s->size; k++) {
        for (int d = 0; d < own.inputs; d++)
            host[d * s->size + k] = s->x[d * room + places[k]];
        host[own.inputs * s->size + k] = weight_of(s, point, k);
    }
    double *sums = store_at(all, STORE_RESIDUAL);
    engine_copy_columns(e, COPY_UP, own.values, own.ld, host, s->size, s->size, own.inputs + 1);
    engine_shift(e, sums, NULL, 0, known);
    covariance_contract(&s->batch->posterior->covariance,
                        (contract_job){.a = sub_points(store_points(all), 0, known),
                                       .b = store_points(own),
                                       .w = store_at(own, STORE_TARGET),
                                       .out = sums,
                                       .ld = known},
                        false);
    engine_download(e, host, sums, known * sizeof *host);
    engine_wait(e);
    for (int k = 0; k < s->size; k++)
        host[places[k]] += weight_of(s, point, k) * s->noise[places[k]];
    for (int64_t other = 0; other <= point; other++) {
        out[other] = 0;
        for (int k = 0; k < s->size; k++)
            out[other] += weight_of(s, other, k) * host[s->places[other * s->size + k]];
    }
}

/* A point's covariances with those up to it. */
static void complete(const errors *s, int64_t point, double *out) {
    const double *results = s->found.values + point * s->found.pitch;
    int64_t rank = s->inducing->count;
    predictor_inducing_spread(s->inducing, results, s->spreads + point * rank);
    for (int64_t at = 0; at < (point + 1) * rank; at++)
        out[at / rank] += s->spreads[at] * s->spreads[point * rank + at % rank];
    s->scales[point] =
        vecchia_of(s->batch->posterior)->approximation.sharpening > 1 && out[point] > results[RESULT_VARIANCE]
            ? sqrt(results[RESULT_VARIANCE] / out[point])
            : 1;
    for (int64_t other = 0; other <= point; other++)
        out[other] *= s->scales[point] * s->scales[other];
}

static void fill_covariance(const errors *s, block out) {
    engine *e = s->batch->engine;
    int inputs = s->batch->rows.inputs;
    int64_t points = s->batch->rows.count;
    store all = store_take(e, s->count, inputs), own = store_take(e, s->size, inputs);
    double *staged = pool_take_doubles(e, points),
           *row = host_alloc(e->fault, points + max64(s->count, s->size * (inputs + 1L)), sizeof *row);
    engine_copy_columns(e, COPY_UP, all.values, all.ld, s->x, points * s->size, s->count, inputs);
    for (int64_t i = 0; i < points && engine_ready(e); i++) {
        covary(s, i, all, own, row + points, row);
        complete(s, i, row);
        engine_upload(e, staged, row, (i + 1) * sizeof *row);
        engine_move_vector(e, MOVE_PUT, sub_block(out, i, 0, 1, i + 1), staged);
    }
    pool_give(e, all.values);
    pool_give(e, own.values);
    pool_give(e, staged);
    free(row);
}

void vecchia_covariance(const batch *b, const double *x, point_results found, block out) {
    fault *f = b->engine->fault;
    errors s = {.batch = b,
                .found = found,
                .size = found.set_size + 1,
                .inducing = &vecchia_of(b->posterior)->approximation.inducing};
    int64_t room = b->rows.count * s.size;
    s.places = host_alloc(f, room + b->rows.count + b->posterior->sites.rows.count + s.inducing->count,
                          sizeof(int32_t));
    s.scales = host_alloc(f, b->rows.count, (1 + s.inducing->count) * sizeof(double));
    s.x = host_alloc(f, room, (b->rows.inputs + 1) * sizeof(double));
    if (!f->status) {
        s.known = s.places + room;
        s.spreads = s.scales + b->rows.count;
        s.noise = s.x + room * b->rows.inputs;
        list_rows(&s, x, s.known + b->rows.count);
        fill_covariance(&s, out);
    }
    free(s.places);
    free(s.x);
    free(s.scales);
}
