#include "rates.h"

#include "baseline.h"

#include "backend/pool.h"
#include "base/clock.h"
#include "gp/context.h"

#include <stdio.h>
#include <stdlib.h>

enum { TRIES = 5, LAUNCHES = 100 };

typedef struct {
    engine *engine;
    int64_t count;
    double *host, *there; /* `count` doubles, and twice as many */
} workload;

static void launch_once(const workload *w) {
    engine_shift(w->engine, w->there, NULL, 1, 1);
}

static void launch_often(const workload *w) {
    for (int i = 0; i < LAUNCHES; i++)
        launch_once(w);
}

static void upload(const workload *w) {
    engine_upload(w->engine, w->there, w->host, w->count * sizeof(double));
}

static void stream(const workload *w) {
    engine_shift(w->engine, w->there + w->count, w->there, 1, w->count);
}

static void allocate(const workload *w) {
    engine *e = w->engine;
    size_t bytes = w->count * sizeof(double) / 16;
    void *memory = engine_ready(e) ? e->ops->allocate(e->state, bytes) : NULL;
    if (memory)
        e->ops->release(e->state, memory, bytes);
}

static double least_seconds(void (*work)(const workload *), const workload *w) {
    double least = INFINITY;
    for (int run = 0; run < TRIES && engine_wait(w->engine); run++) {
        double start = clock_seconds();
        work(w);
        engine_wait(w->engine);
        least = fmin(least, clock_seconds() - start);
    }
    return least;
}

static bool measure_memory(job *j, int64_t count, card *c, double *wait_seconds) {
    engine *e = context_enter(j->context);
    if (!e)
        return job_check(j, j->context->fault.status);
    workload w = {e, count, host_alloc(e->fault, count, sizeof(double)), pool_take_doubles(e, 2 * count)};
    double bytes = (double)count * sizeof(double);
    c->launch_seconds = least_seconds(launch_often, &w) / LAUNCHES;
    *wait_seconds = fmax(0, least_seconds(launch_once, &w) - c->launch_seconds / 2);
    c->bus_rate = bytes / least_seconds(upload, &w);
    c->bandwidth = 2 * bytes / least_seconds(stream, &w);
    c->allocation_seconds = least_seconds(allocate, &w) / 2;
    free(w.host);
    pool_give(e, w.there);
    pool_trim(e);
    return job_check(j, context_leave(j->context));
}

bool rates_measure(job *j, const acgp_info *info, int64_t rows, card *c, double *wait_seconds) {
    *c = (card){.flag = "measured", .ratio = info->single_speedup};
    snprintf(c->name, sizeof c->name, "%s", info->device);
    for (int kind = 0; kind < COSTS; kind++)
        c->slowness[kind] = 1;
    for (int single = 0; single < 2; single++) {
        baseline bare;
        const char *failure = baseline_of(j->context, info, ceil_div(rows, 4), single, &bare);
        if (failure)
            return job_fail(j, "%s", failure);
        c->rate[single] = 1e9 * bare.gemm_gflops;
    }
    /* At the default size these are 256 MB, far more than any cache holds. */
    return measure_memory(j, 2048 * rows, c, wait_seconds);
}
