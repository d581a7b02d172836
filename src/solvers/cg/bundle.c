#include "solvers/cg/bundle.h"

static blend_job job_of(int64_t rows, each a, const double *x, each b, const double *y) {
    blend_job job = {.rows = rows, .x = x, .y = y};
    memcpy(job.a, a.at, sizeof job.a);
    memcpy(job.b, b.at, sizeof job.b);
    return job;
}

void bundle_blend(engine *e, int64_t rows, double *out, each a, const double *x, each b, const double *y) {
    blend_job job = job_of(rows, a, x, b, y);
    job.out = out;
    RUN(e, blend, &job);
}

static each sum_up(engine *e, blend_job job) {
    each dots;
    job.dots = pool_take_doubles(e, BUNDLE);
    engine_shift(e, job.dots, NULL, 0, BUNDLE);
    RUN(e, blend, &job);
    engine_download(e, dots.at, job.dots, sizeof dots.at);
    pool_give(e, job.dots);
    return engine_wait(e) ? dots : each_is(0);
}

each bundle_dots(engine *e, int64_t rows, const double *x, const double *z) {
    blend_job job = job_of(rows, each_is(1), x, each_is(0), NULL);
    job.z = z;
    return sum_up(e, job);
}

each bundle_totals(engine *e, int64_t rows, const double *x) {
    blend_job job = {.rows = rows, .x = x, .z = x};
    memcpy(job.offset, each_is(1).at, sizeof job.offset);
    return sum_up(e, job);
}
