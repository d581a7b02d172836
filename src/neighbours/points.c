#include "neighbours/points.h"

#include <stdlib.h>

enum { POINTS_AT_ONCE = 4096 };

static int64_t row_of(const int64_t *rows, int64_t index) {
    return rows ? rows[index] : index;
}

static size_t member_bytes(int count) {
    return ceil_div(count, 2) * 2 * sizeof(int32_t);
}

static int head_count(const point_request *r) {
    return r->head ? r->head->count : 0;
}

typedef struct {
    const point_request *request;
    const group_layout *layout;
} packing;

/* The members are at the start of the scratch. */
static void pack(const void *user, int64_t index, double *rows, double *extras, void *scratch) {
    const point_request *r = ((const packing *)user)->request;
    const group_layout *g = ((const packing *)user)->layout;
    const acgp_data *data = r->neighbourhood->data;
    int64_t size = g->size, itself = r->at.x ? -1 : row_of(r->rows, index),
            stride = r->at.x ? r->at.ld : data->rows;
    const double *x = r->at.x ? r->at.x + index : (const double *)data->x.values + itself;
    int32_t *members = scratch;
    for (int k = 0; k < head_count(r); k++)
        members[k] = r->head->rows[k];
    neighbours_of_point(r->neighbourhood, x, stride, (int32_t)itself, r->neighbours, members + head_count(r),
                        (char *)scratch + member_bytes(g->neighbours));
    neighbourhood_pack(r->neighbourhood, members, g->neighbours, (int)size, 1, rows);
    for (int i = 0; (r->targets || r->head_alone) && i < g->neighbours; i++)
        rows[data->inputs * size + i] =
            g->mean + (members[i] < 0 || r->head_alone ? 0 : r->targets[members[i]]);
    if (head_count(r))
        inducing_pack(r->head, r->head_alone ? r->head_values + index * r->head->count : r->head_values, g,
                      rows);
    for (int column = 0; column < data->inputs + 2; column++)
        rows[column * size + g->neighbours] = column < data->inputs ? x[column * stride] : ABSENT_NOISE;
    rows[(data->inputs + 2) * size + g->neighbours] = 1;
    for (int i = 0; r->task == GROUPS_WEIGHTS && i < g->neighbours; i++)
        extras[i] = members[i];
}

static void fail(const point_request *r, const group_job *job, int64_t index, int pivot) {
    size_t doubles = group_row_doubles(&job->layout) + job->layout.size;
    double *rows =
        host_alloc(r->neighbourhood->engine->fault, doubles * sizeof(double) + job->scratch_bytes, 1);
    if (!rows)
        return;
    pack(job->user, index, rows, rows + doubles - job->layout.size, rows + doubles);
    neighbourhood_fail(r->neighbourhood, pivot && pivot <= job->layout.neighbours
                                             ? ((int32_t *)(rows + doubles))[pivot - 1]
                                             : -1);
    free(rows);
}

point_results points_condition(const point_request *r) {
    engine *e = r->neighbourhood->engine;
    int members = head_count(r) + r->neighbours;
    group_job job = neighbourhood_job(r->neighbourhood, r->covariance, r->task, members, 1);
    job.pitch += r->task == GROUPS_WEIGHTS ? members : 0;
    job.scratch_bytes += member_bytes(members);
    job.pack = pack;
    packing packed = {r, &job.layout};
    job.user = &packed;
    double *values = e->fault->status ? NULL : host_alloc(e->fault, r->at.count, job.pitch * sizeof *values);
    for (; job.first < r->at.count && values && engine_ready(e); job.first += job.count) {
        job.count = min64(max64(16, POINTS_AT_ONCE * 128L * 128 / max64(128, members) / max64(128, members)),
                          r->at.count - job.first);
        job.results = values + job.first * job.pitch;
        RUN(e, groups, &job);
        for (int64_t i = 0; i < job.count && !e->fault->status; i++) {
            const double *results = job.results + i * job.pitch;
            if (results[RESULT_FAILED] != 0 || !isfinite(results[RESULT_MEAN] + results[RESULT_VARIANCE]))
                fail(r, &job, job.first + i, (int)results[RESULT_FAILED]);
        }
    }
    if (e->fault->status)
        free(values);
    return (point_results){.values = e->fault->status ? NULL : values,
                           .pitch = job.pitch,
                           .width = job.layout.width,
                           .outputs = job.layout.outputs,
                           .members = members};
}
