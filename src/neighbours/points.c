#include "neighbours/points.h"

#include <stdlib.h>

enum { POINTS_AT_ONCE = 4096 };

static int64_t row_of(const int64_t *rows, int64_t index) {
    return rows ? rows[index] : index;
}

static size_t member_bytes(int count) {
    return ceil_div(count, 2) * 2 * sizeof(int32_t);
}

/* The members are at the start of the scratch. */
static void pack(const void *user, int64_t index, double *rows, double *extras, void *scratch) {
    const point_request *r = user;
    const acgp_data *data = r->neighbourhood->data;
    int64_t size = r->neighbours + 1, itself = r->at.x ? -1 : row_of(r->rows, index),
            stride = r->at.x ? r->at.ld : data->rows;
    const double *x = r->at.x ? r->at.x + index : (const double *)data->x.values + itself;
    int32_t *members = scratch;
    neighbours_of_point(r->neighbourhood, x, stride, (int32_t)itself, r->neighbours, members,
                        (char *)scratch + member_bytes(r->neighbours));
    neighbourhood_pack(r->neighbourhood, members, r->neighbours, (int)size, 1, rows);
    for (int column = 0; column < data->inputs + 2; column++)
        rows[column * size + r->neighbours] = column < data->inputs ? x[column * stride] : ABSENT_NOISE;
    rows[(data->inputs + 2) * size + r->neighbours] = 1;
    for (int i = 0; r->task == GROUPS_WEIGHTS && i < r->neighbours; i++)
        extras[i] = members[i];
}

static void fail(const point_request *r, const group_job *job, int64_t index, int pivot) {
    size_t doubles = group_row_doubles(&job->layout) + job->layout.size;
    double *rows =
        host_alloc(r->neighbourhood->engine->fault, doubles * sizeof(double) + job->scratch_bytes, 1);
    if (!rows)
        return;
    pack(r, index, rows, rows + doubles - job->layout.size, rows + doubles);
    neighbourhood_fail(r->neighbourhood,
                       pivot && pivot <= r->neighbours ? ((int32_t *)(rows + doubles))[pivot - 1] : -1);
    free(rows);
}

point_results points_condition(const point_request *r) {
    engine *e = r->neighbourhood->engine;
    group_job job = neighbourhood_job(r->neighbourhood, r->covariance, r->task, r->neighbours, 1);
    job.pitch += r->task == GROUPS_WEIGHTS ? r->neighbours : 0;
    job.scratch_bytes += member_bytes(r->neighbours);
    job.pack = pack;
    job.user = r;
    double *values = e->fault->status ? NULL : host_alloc(e->fault, r->at.count, job.pitch * sizeof *values);
    for (; job.first < r->at.count && values && engine_ready(e); job.first += job.count) {
        job.count = min64(
            max64(16, POINTS_AT_ONCE * 128L * 128 / max64(128, r->neighbours) / max64(128, r->neighbours)),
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
                           .outputs = job.layout.outputs};
}

void points_leave_out(const neighbourhood *n, const covariance *c, int neighbours, const int64_t *rows,
                      int64_t count, double *mean, double *variance) {
    point_results found =
        points_condition(&(point_request){.neighbourhood = n,
                                          .covariance = c,
                                          .neighbours = (int)min64(neighbours, n->data->rows),
                                          .task = GROUPS_MOMENTS,
                                          .at.count = count,
                                          .rows = rows});
    for (int64_t i = 0; found.values && i < count; i++) {
        int64_t row = row_of(rows, i);
        double from_function = n->targets ? strided_get(n->data->y, row, 0) - n->targets[row] : 0;
        mean[i] = found.values[i * found.pitch + RESULT_MEAN] + c->prior->mean + from_function;
        variance[i] =
            found.values[i * found.pitch + RESULT_VARIANCE] + data_noise(n->data, row, c->prior->noise);
    }
    free(found.values);
}
