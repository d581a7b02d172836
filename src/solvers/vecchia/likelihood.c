#include "solvers/vecchia/likelihood.h"

#include "base/clock.h"
#include "solvers/vecchia/conditioning_sets.h"

#include <stdlib.h>

/* Jobs are no longer than this, so that an interrupt is seen. */
enum { BLOCKS_AT_ONCE = 512 };

void blocks_reset(block_sample *s, const neighbourhood *n, int neighbours) {
    s->neighbourhood = n;
    s->neighbours = (int)min64(neighbours, n->data->rows);
    if (s->sought)
        memset(s->sought, 0, s->sought_room);
}

void blocks_close(block_sample *s) {
    free(s->conditioning_set);
    free(s->sought);
}

static shuffle block_order(const block_sample *s) {
    return shuffle_make(s->neighbourhood->forests[0].blocks, s->neighbourhood->seed, true);
}

static int64_t block_at(const block_sample *s, int64_t position) {
    return shuffle_at(block_order(s), position);
}

/* Otherwise each is sought when it is first packed. */
static void seek_on_device(const block_sample *s, int64_t count) {
    int64_t first = 0;
    while (first < count && s->sought[first])
        first++;
    if (first < count && conditioning_sets_of_blocks_on_device(
                             s->neighbourhood, block_order(s), first, count - first, s->neighbours,
                             s->conditioning_set + first * (s->neighbours + BLOCK_ROWS)))
        memset(s->sought + first, true, count - first);
}

static int32_t *conditioning_set_at(const block_sample *s, int64_t position, void *scratch) {
    int32_t *conditioning_set = s->conditioning_set + position * (s->neighbours + BLOCK_ROWS);
    if (!s->sought[position])
        conditioning_set_of_block(s->neighbourhood, block_at(s, position), s->neighbours, conditioning_set,
                                  scratch);
    s->sought[position] = true;
    return conditioning_set;
}

static void pack(const void *user, int64_t position, double *rows, double *extras, void *scratch) {
    const block_sample *s = user;
    (void)extras;
    neighbourhood_pack(s->neighbourhood, conditioning_set_at(s, position, scratch),
                       s->neighbours + BLOCK_ROWS, s->neighbours + BLOCK_ROWS,
                       1 + s->neighbourhood->data->extra_count, rows);
}

/* Under MPI, the block may have been another rank's. */
static void fail(const block_sample *s, const group_job *job, int64_t position, int pivot) {
    void *scratch = host_alloc(s->neighbourhood->engine->fault, job->scratch_bytes, 1);
    if (scratch)
        neighbourhood_fail(s->neighbourhood,
                           pivot ? conditioning_set_at(s, position, scratch)[pivot - 1] : -1);
    free(scratch);
}

static void add_results(const block_sample *s, const group_job *job, block_sum *sum, double *outputs) {
    const forest *t = s->neighbourhood->forests;
    for (int64_t i = 0; i < job->count && !s->neighbourhood->engine->fault->status; i++) {
        const double *results = job->results + i * job->pitch;
        double all = results[RESULT_VALUE];
        for (int k = 0; k < job->layout.width - RESULT_EXTRA; k++) {
            outputs[k] += results[RESULT_EXTRA + k];
            all += outputs[k];
        }
        if (results[RESULT_FAILED] != 0 || !isfinite(all))
            fail(s, job, job->first + i, (int)results[RESULT_FAILED]);
        sum->lml += results[RESULT_VALUE];
        sum->rows += min64(BLOCK_ROWS, t->rows - block_at(s, job->first + i) * BLOCK_ROWS);
    }
}

/* From the terms' outputs to the parameters that they belong to. */
static void publish(const covariance *c, const parameter_layout *layout, int side, int targets,
                    const double *outputs, double *gradient, double *information) {
    int64_t count = layout->count, mean = mean_index(layout);
    output_owner *owner = host_alloc(c->engine->fault, side, sizeof *owner);
    if (!owner)
        return;
    covariance_output_owners(c, layout, owner);
    owner[side - 2] = (output_owner){noise_index(layout), 1};
    owner[side - 1] = (output_owner){mean_index(layout), 1};
    memset(gradient, 0, count * sizeof *gradient);
    for (int i = 0; i < side; i++)
        gradient[owner[i].parameter] += owner[i].share * outputs[i];
    if (information)
        memset(information, 0, count * count * sizeof *information);
    for (int64_t i = 0; information && i < side; i++)
        for (int64_t j = 0; j < side; j++)
            if ((owner[i].parameter == mean) ==
                (owner[j].parameter == mean)) /* the others have expectation zero */
                information[owner[i].parameter * count + owner[j].parameter] +=
                    owner[i].share * owner[j].share * targets *
                    outputs[side * (1 + min64(i, j)) + max64(i, j)];
    free(owner);
}

block_sum blocks_evaluate(block_sample *s, const acgp_prior *prior, int64_t count,
                          const parameter_layout *layout, double *gradient, double *information) {
    const neighbourhood *n = s->neighbourhood;
    engine *e = n->engine;
    block_sum sum = {0};
    covariance c;
    if (e->fault->status)
        return sum;
    count = min64(count, n->forests[0].blocks);
    covariance_open(&c, e, prior, n->data->inputs);
    group_job job =
        neighbourhood_job(n, &c, layout ? GROUPS_GRADIENT : GROUPS_VALUE, s->neighbours, BLOCK_ROWS);
    int64_t side = job.layout.outputs + 2;
    double *outputs = host_alloc(e->fault, side * (1 + (information ? side : 0)), sizeof *outputs);
    job.pack = pack;
    job.scratch_bytes = conditioning_set_bytes(n, s->neighbours);
    job.user = s;
    job.results = host_alloc(e->fault, min64(count, BLOCKS_AT_ONCE) * job.pitch, sizeof(double));
    job.information = information && outputs ? outputs + side : NULL;
    host_reserve(e->fault, &s->conditioning_set, &s->conditioning_room, count * job.layout.size,
                 sizeof(int32_t));
    host_reserve(e->fault, &s->sought, &s->sought_room, count, sizeof(bool));
    if (!e->fault->status)
        seek_on_device(s, count);
    for (; job.first < count && engine_ready(e); job.first += job.count) {
        job.count = min64(s->due > 0 ? BLOCKS_AT_ONCE / 8 : BLOCKS_AT_ONCE, count - job.first);
        covariance_run_groups(&c, &job);
        add_results(s, &job, &sum, outputs);
        if (s->due > 0 && engine_agree(e, clock_seconds() - s->due) > 0)
            break;
    }
    if (layout && !e->fault->status)
        publish(&c, layout, (int)side, job.layout.targets, outputs, gradient, information);
    free(outputs);
    free(job.results);
    covariance_close(&c);
    return sum;
}

/* Each rank needs them all, though it has packed only some. */
const int32_t *blocks_conditioning_sets(block_sample *s) {
    const neighbourhood *n = s->neighbourhood;
    fault *f = n->engine->fault;
    int64_t count = n->forests[0].blocks;
    host_reserve(f, &s->conditioning_set, &s->conditioning_room, count * (s->neighbours + BLOCK_ROWS),
                 sizeof(int32_t));
    host_reserve(f, &s->sought, &s->sought_room, count, sizeof(bool));
    void *scratch = f->status ? NULL : host_alloc(f, conditioning_set_bytes(n, s->neighbours), 1);
    for (int64_t position = 0; scratch && position < count; position++)
        conditioning_set_at(s, position, scratch);
    free(scratch);
    return f->status ? NULL : s->conditioning_set;
}

double blocks_lml(const neighbourhood *n, const acgp_prior *prior, int neighbours, double due) {
    block_sample s = {.due = due};
    blocks_reset(&s, n, neighbours);
    block_sum sum = blocks_evaluate(&s, prior, MOST_SUMMED_BLOCKS, NULL, NULL, NULL);
    blocks_close(&s);
    return sum.lml * ((double)n->data->rows / (double)sum.rows);
}

/* Blocks that are used once. */
typedef struct {
    block_sample sample;
    const int32_t *found; /* the conditioning rows from position `first` on, if the device has sought them */
    int64_t first;
} passing_blocks;

/* A thread's conditioning rows lie at the start of its scratch. */
static size_t member_bytes(const block_sample *s) {
    return ceil_div(s->neighbours + BLOCK_ROWS, 16) * 16 * sizeof(int32_t);
}

static void pack_afresh(const void *user, int64_t position, double *rows, double *extras, void *scratch) {
    const passing_blocks *p = user;
    const block_sample *s = &p->sample;
    int size = s->neighbours + BLOCK_ROWS;
    (void)extras;
    if (!p->found)
        conditioning_set_of_block(s->neighbourhood, block_at(s, position), s->neighbours, scratch,
                                  (char *)scratch + member_bytes(s));
    neighbourhood_pack(s->neighbourhood, p->found ? p->found + (position - p->first) * size : scratch, size,
                       size, 1 + s->neighbourhood->data->extra_count, rows);
}

void blocks_terms(const neighbourhood *n, const acgp_prior *prior, int neighbours, int64_t first,
                  int64_t count, block_term *terms) {
    engine *e = n->engine;
    passing_blocks p = {{.neighbourhood = n, .neighbours = neighbours}};
    covariance c;
    covariance_open(&c, e, prior, n->data->inputs);
    group_job job = neighbourhood_job(n, &c, GROUPS_VALUE, neighbours, BLOCK_ROWS);
    job.pack = pack_afresh;
    job.user = &p;
    job.scratch_bytes = member_bytes(&p.sample) + conditioning_set_bytes(n, neighbours);
    int32_t *found = n->device_forests
                         ? host_alloc(e->fault, min64(count, BLOCKS_AT_ONCE), job.layout.size * sizeof *found)
                         : NULL;
    job.results = host_alloc(e->fault, min64(count, BLOCKS_AT_ONCE) * job.pitch, sizeof(double));
    for (job.first = first; job.first < first + count && engine_ready(e); job.first += job.count) {
        job.count = min64(BLOCKS_AT_ONCE, first + count - job.first);
        p.first = job.first;
        p.found = conditioning_sets_of_blocks_on_device(n, block_order(&p.sample), job.first, job.count,
                                                        neighbours, found)
                      ? found
                      : NULL;
        covariance_run_groups(&c, &job);
        e->kernel_entries += job.count * job.layout.size * (job.layout.size + 1) / 2;
        for (int64_t i = 0; i < job.count && !e->fault->status; i++) {
            const double *results = job.results + i * job.pitch;
            int64_t rows = min64(BLOCK_ROWS, n->data->rows - block_at(&p.sample, job.first + i) * BLOCK_ROWS);
            if (results[RESULT_FAILED] != 0 || !isfinite(results[RESULT_VALUE]))
                neighbourhood_fail(n, -1);
            *terms++ = (block_term){.logdet = results[RESULT_LOGDET],
                                    .quad = -2 * results[RESULT_VALUE] - results[RESULT_LOGDET] -
                                            (double)rows * LOG_2PI};
        }
    }
    free(found);
    free(job.results);
    covariance_close(&c);
}
