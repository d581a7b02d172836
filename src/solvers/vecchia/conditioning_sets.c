#include "solvers/vecchia/conditioning_sets.h"

#include "backend/pool.h"

#include <stdlib.h>

/* Enough threads for a large card, within a bounded scratch. */
enum { MOST_WORKERS = 1 << 14, MOST_SCRATCH_BYTES = 1 << 28, BLOCKS_AT_ONCE = 1 << 13 };

seek_job conditioning_job(const neighbourhood *n, int count, bool of_blocks) {
    seek_job job = {n->forests, n->forest_count, count, of_blocks};
    for (int i = 0; i < n->forest_count; i++)
        job.features += n->forests[i].metric.count;
    return job;
}

/* They are held in, so that no distance overflows. */
void conditioning_features(const neighbourhood *n, const double *x, int64_t stride, double *at) {
    for (const forest *t = n->forests; t < n->forests + n->forest_count; t++)
        for (const feature *f = t->metric.features; f < t->metric.features + t->metric.count; f++) {
            double value = feature_of(f, x, stride);
            *at++ = value < 1e120 ? (value > -1e120 ? value : -1e120) : 1e120;
        }
}

static void block_features(const neighbourhood *n, const seek_job *job, int64_t block, double *at) {
    for (int64_t i = 0; i < BLOCK_ROWS; i++)
        conditioning_features(n,
                              neighbourhood_column(n, 0) + max64(0, n->forests->row[block * BLOCK_ROWS + i]),
                              n->data->rows, at + i * job->features);
}

size_t conditioning_set_bytes(const neighbourhood *n, int count) {
    seek_job job = conditioning_job(n, count, true);
    return seek_doubles(&job) * sizeof(double) + choice_bytes(&job);
}

void conditioning_set_of_block(const neighbourhood *n, int64_t block, int count, int32_t *conditioning_set,
                               void *scratch) {
    seek_job job = conditioning_job(n, count, true);
    double *at = scratch;
    block_features(n, &job, block, at);
    choice c = choice_begin(&job, at, (int32_t)block, conditioning_set, (char *)(at + seek_doubles(&job)));
    choice_complete(&c);
}

bool conditioning_sets_on_device(const neighbourhood *n, seek_job job) {
    engine *e = n->engine;
    if (!n->device_forests || e->fault->status)
        return false;
    seek_job there = job;
    int64_t room = (int64_t)min64(MOST_SCRATCH_BYTES, (int64_t)(pool_budget(e) / 4));
    size_t at_bytes = job.queries * seek_doubles(&job) * sizeof *job.at,
           member_bytes = job.queries * seek_conditioning_set(&job) * sizeof *job.conditioning_set;
    there.forests = n->device_forests;
    there.workers = max64(1, min64(min64(job.queries, MOST_WORKERS), room / choice_bytes(&job)));
    there.at = pool_take_copy(e, job.at, at_bytes);
    there.which = pool_take_copy(e, job.which, job.queries * sizeof *job.which);
    there.conditioning_set = pool_take(e, member_bytes);
    there.scratch = pool_take(e, there.workers * choice_bytes(&job));
    RUN(e, seek, &there);
    engine_download(e, job.conditioning_set, there.conditioning_set, member_bytes);
    bool found = engine_wait(e);
    pool_give(e, there.at);
    pool_give(e, there.which);
    pool_give(e, there.conditioning_set);
    pool_give(e, there.scratch);
    if (e->fault->status == ACGP_ERROR_MEMORY)
        engine_recover(e);
    return found;
}

typedef struct {
    const neighbourhood *neighbourhood;
    seek_job job;
    double *at;
} block_queries;

static void features_task(const void *work, int64_t task, int64_t tasks) {
    const block_queries *q = work;
    for (int64_t i = task; i < q->job.queries; i += tasks)
        block_features(q->neighbourhood, &q->job, q->job.which[i], q->at + i * seek_doubles(&q->job));
}

bool conditioning_sets_of_blocks_on_device(const neighbourhood *n, shuffle order, int64_t first,
                                           int64_t blocks, int count, int32_t *conditioning_set) {
    engine *e = n->engine;
    if (!n->device_forests)
        return false;
    block_queries q = {n, conditioning_job(n, count, true)};
    int32_t *which = host_alloc(e->fault, min64(blocks, BLOCKS_AT_ONCE), sizeof *which);
    q.job.at = q.at =
        host_alloc(e->fault, min64(blocks, BLOCKS_AT_ONCE) * seek_doubles(&q.job), sizeof *q.at);
    q.job.which = which;
    bool found = which && q.at;
    for (int64_t done = 0; found && done < blocks; done += q.job.queries) {
        q.job.queries = min64(BLOCKS_AT_ONCE, blocks - done);
        q.job.conditioning_set = conditioning_set + done * seek_conditioning_set(&q.job);
        for (int64_t i = 0; i < q.job.queries; i++)
            which[i] = (int32_t)shuffle_at(order, first + done + i);
        RUN(e, run_on_host, features_task, &q, min64(q.job.queries, 16));
        found = conditioning_sets_on_device(n, q.job);
    }
    free(which);
    free(q.at);
    return found;
}

typedef struct {
    const neighbourhood *neighbourhood;
    int64_t first, blocks;
    int count;
    int32_t *conditioning_set;
    char *scratch;
    size_t scratch_bytes;
} block_search;

static void search_task(const void *work, int64_t task, int64_t tasks) {
    const block_search *s = work;
    for (int64_t i = task; i < s->blocks; i += tasks)
        conditioning_set_of_block(s->neighbourhood, s->first + i, s->count,
                                  s->conditioning_set + i * (s->count + BLOCK_ROWS),
                                  s->scratch + task * s->scratch_bytes);
}

void conditioning_sets_of_blocks(const neighbourhood *n, int64_t first, int64_t blocks, int count,
                                 int32_t *conditioning_set) {
    engine *e = n->engine;
    if (conditioning_sets_of_blocks_on_device(n, shuffle_make(n->forests->blocks, 0, false), first, blocks,
                                              count, conditioning_set))
        return;
    int64_t tasks = min64(blocks, max64(16, e->traits.threads));
    block_search s = {
        n, first, blocks, count, conditioning_set, .scratch_bytes = conditioning_set_bytes(n, count)};
    s.scratch = e->fault->status ? NULL : host_alloc(e->fault, tasks, s.scratch_bytes);
    RUN(e, run_on_host, search_task, &s, tasks);
    free(s.scratch);
}
