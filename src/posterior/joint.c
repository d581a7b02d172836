#include "posterior/joint.h"

#include "backend/pool.h"
#include "base/random.h"
#include "posterior/levels.h"

#include <float.h>
#include <stdlib.h>

enum { DRAWS_AT_ONCE = 1024 };

/* Its lower triangle. */
static block posterior_covariance(batch *b) {
    block matrix = pool_take_matrix(b->engine, b->capacity, b->capacity, b->single);
    if (batch_next(b, false))
        levels_covariance(b, matrix);
    return matrix;
}

void joint_covariance(posterior *p, const acgp_data *points, acgp_memory memory, double *covariance) {
    engine *e = &p->context->engine;
    if (!posterior_ready(p, true))
        return;
    batch b = batch_open_whole(p, points);
    block matrix = posterior_covariance(&b);
    int64_t count = b.capacity;
    double *place = output_begin(e, memory, covariance, count * count);
    RUN(e, move,
        &(move_job){.kind = MOVE_GET_SYMMETRIC,
                    .matrix = matrix,
                    .array = place,
                    .row_stride = 1,
                    .column_stride = count});
    /* The diagonal is the variances, which are never negative. */
    RUN(e, map,
        &(map_job){count, place, count + 1, .x = store_at(b.rows, STORE_VARIANCE), .x_scale = 1, .floor = 0});
    if (p->target)
        engine_add(e, place, NULL, posterior_spread_units(p, 2).scale, place, count * count);
    output_end(e, memory, covariance, place, count * count);
    pool_give(e, matrix.base);
    batch_close(&b);
}

/* The largest of one value per point, or NaN if any is not finite. */
static double largest_of(const batch *b, const double *values) {
    double *host = host_alloc(b->engine->fault, b->capacity, sizeof *host), largest = DBL_MIN;
    engine_download(b->engine, host, values, b->capacity * sizeof *host);
    for (int64_t i = engine_wait(b->engine) && host ? 0 : b->capacity; i < b->capacity && !isnan(largest);
         i++)
        largest = isfinite(host[i]) ? fmax(largest, host[i]) : NAN;
    free(host);
    return largest;
}

/* potrf may report success on NaN, which then shows on the diagonal. */
static bool try_root(const batch *b, block covariance, double jitter, block root) {
    engine *e = b->engine;
    int failed = 0, *flag = pool_take(e, sizeof failed);
    double *diagonal = store_at(b->rows, STORE_VARIANCE);
    RUN(e, combine, root, covariance, COMBINE_SET);
    engine_shift(e, diagonal, NULL, jitter, b->capacity);
    engine_move_vector(e, MOVE_ADD_DIAGONAL, root, diagonal);
    RUN(e, potrf, root, flag);
    engine_download(e, &failed, flag, sizeof failed);
    engine_move_vector(e, MOVE_GET_DIAGONAL, root, diagonal);
    bool finite = !isnan(largest_of(b, diagonal));
    pool_give(e, flag);
    return finite && !failed;
}

/* At dense points the covariance is singular to rounding, so the least jitter that works is added. */
static void take_root(const batch *b, block covariance, block root) {
    fault *f = b->engine->fault;
    double scale = largest_of(b, store_at(b->rows, STORE_PRIOR)), jitter = 0;
    while (!f->status && !try_root(b, covariance, jitter, root)) {
        jitter = jitter ? 10 * jitter : 10 * scale * (root.single ? FLT_EPSILON : DBL_EPSILON);
        if (!(jitter <= 1e-2 * scale))
            fault_set(f, ACGP_ERROR_NOT_POSITIVE_DEFINITE,
                      "the posterior covariance is not finite, or not positive semi-definite; check the "
                      "points and the kernel, raise the noise, or use double precision");
    }
    if (jitter > 0 && !f->status)
        fault_warn(f, "a jitter of %.2g was added to the variances in order to draw samples", jitter);
}

/* Draws first..first+count, as rows: mean + z root'. */
static void draw(const batch *b, block root, uint64_t seed, int64_t first, int64_t count, acgp_memory memory,
                 double *out) {
    engine *e = b->engine;
    int64_t n = b->capacity;
    affine units = posterior_units(b->posterior, b->posterior->target);
    block z = pool_take_matrix(e, count, n, root.single);
    double *normals = host_alloc(e->fault, count * n, sizeof *normals),
           *place = output_begin(e, memory, out, count * n);
    for (int64_t i = 0; normals && i < count * n; i++)
        normals[i] = random_normal(seed, first * n + i);
    engine_upload(e, place, normals, count * n * sizeof *normals);
    RUN(e, move,
        &(move_job){.kind = MOVE_PUT, .matrix = z, .array = place, .row_stride = n, .column_stride = 1});
    RUN(e, trmm, ON_RIGHT, 1, root, TRANSPOSED, z);
    RUN(e, move,
        &(move_job){.kind = MOVE_GET, .matrix = z, .array = place, .row_stride = n, .column_stride = 1});
    for (int64_t i = 0; place && i < count; i++)
        output_map(e, place + i * n, 1, place + i * n, store_at(b->rows, STORE_RESIDUAL), units, n);
    output_end(e, memory, out, place, count * n);
    pool_give(e, z.base);
    free(normals);
}

void joint_sample(posterior *p, const acgp_data *points, int64_t count, uint64_t seed, acgp_memory memory,
                  double *samples) {
    engine *e = &p->context->engine;
    if (!posterior_ready(p, true))
        return;
    batch b = batch_open_whole(p, points);
    block covariance = posterior_covariance(&b), root = pool_take_matrix(e, b.capacity, b.capacity, b.single);
    if (!e->fault->status) {
        levels_moments(&b, true, false);
        take_root(&b, covariance, root);
    }
    for (int64_t first = 0; first < count && !e->fault->status; first += DRAWS_AT_ONCE)
        draw(&b, root, seed, first, min64(DRAWS_AT_ONCE, count - first), memory,
             samples + first * b.capacity);
    pool_give(e, covariance.base);
    pool_give(e, root.base);
    batch_close(&b);
}

bool joint_accepts(const acgp_data *points, const double *out, bool is_covariance, fault *f) {
    if (is_covariance && points->rows > 1 << 24)
        fault_set(f, ACGP_ERROR_MEMORY, "no memory holds the covariance of so many points; give fewer");
    if (!out)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the output is NULL");
    if (!points->rows)
        fault_set(f, ACGP_ERROR_ARGUMENT, "there are no points");
    return !f->status;
}
