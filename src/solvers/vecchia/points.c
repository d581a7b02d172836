#include "solvers/vecchia/points.h"

#include "solvers/vecchia/clusters.h"
#include "solvers/vecchia/conditioning_sets.h"
#include "solvers/vecchia/shortlist.h"

#include <stdlib.h>

/* For 128 neighbours, so that an interrupt is seen. A device is kept busy with more. */
enum { POINTS_AT_ONCE = 4096, DEVICE_POINTS_AT_ONCE = 16384 };

/* The points are taken in clusters. A group's number is its point's place in that order. */
typedef struct {
    const point_request *request;
    seek_job search;
    int32_t *order;
    group_job job;
    int32_t *found; /* the neighbours of the job's groups, if the device has sought them */
} packing;

static int inducing_count(const point_request *r) {
    return r->inducing ? r->inducing->count : 0;
}

static int64_t row_left_out(const point_request *r, int64_t point) {
    return r->at.x ? -1 : r->rows ? r->rows[point] : point;
}

static points place_of(const point_request *r, int64_t point) {
    const neighbourhood *n = r->neighbourhood;
    return r->at.x ? sub_points(r->at, point, 1)
                   : (points){neighbourhood_column(n, 0) + row_left_out(r, point), n->data->rows, 1};
}

/* A group's conditioning rows, and the same as they were found, are at the start of the scratch. */
static size_t member_bytes(const group_layout *g) {
    return 2 * sizeof(int32_t) * g->neighbours;
}

/* In the order of the rows, so that no bit of a result depends on how they were found. Absent ones stay last.
 */
static void put_in_order(const int32_t *restrict found, int count, int32_t *restrict conditioning_set) {
    for (; count > 0 && found[count - 1] < 0; count--)
        conditioning_set[count - 1] = -1;
    for (int i = 0; i < count; i++) {
        int32_t rank = 0;
        for (int other = 0; other < count; other++)
            rank += found[other] < found[i];
        conditioning_set[rank] = found[i];
    }
}

static void list_conditioning_set(const packing *p, int64_t group, void *scratch) {
    const point_request *r = p->request;
    int32_t *conditioning_set = scratch, *own = conditioning_set + p->job.layout.neighbours;
    for (int k = 0; k < inducing_count(r); k++)
        conditioning_set[k] = r->inducing->rows[k];
    if (!p->found)
        shortlist_choose(&p->search, group, own, (char *)scratch + member_bytes(&p->job.layout));
    put_in_order(p->found ? p->found + (group - p->job.first) * r->neighbours : own, r->neighbours,
                 conditioning_set + inducing_count(r));
}

static void pack(const void *user, int64_t group, double *rows, double *extras, void *scratch) {
    const packing *p = user;
    const point_request *r = p->request;
    const group_layout *g = &p->job.layout;
    const int32_t *conditioning_set = scratch;
    int64_t size = g->size, point = p->order[group];
    points at = place_of(r, point);
    list_conditioning_set(p, group, scratch);
    neighbourhood_pack(r->neighbourhood, conditioning_set, g->neighbours, (int)size, 1, rows);
    for (int i = 0; (r->targets || r->inducing_alone) && i < g->neighbours; i++)
        rows[g->inputs * size + i] =
            g->mean + (conditioning_set[i] < 0 || r->inducing_alone ? 0 : r->targets[conditioning_set[i]]);
    if (inducing_count(r))
        inducing_pack(r->inducing,
                      r->inducing_alone ? r->inducing_values + point * r->inducing->count
                                        : r->inducing_values,
                      g, rows);
    for (int column = 0; column < g->inputs + 2; column++)
        rows[column * size + g->neighbours] = column < g->inputs ? at.x[column * at.ld] : ABSENT_NOISE;
    rows[(g->inputs + 2) * size + g->neighbours] = 1;
    for (int i = 0; r->task == GROUPS_WEIGHTS && i < g->neighbours; i++)
        extras[i] = conditioning_set[i];
}

static void fail(const packing *p, int64_t group, int pivot) {
    const neighbourhood *n = p->request->neighbourhood;
    int32_t *conditioning_set = host_alloc(n->engine->fault, p->job.scratch_bytes, 1);
    if (!conditioning_set)
        return;
    list_conditioning_set(p, group, conditioning_set);
    neighbourhood_fail(n, pivot && pivot <= p->job.layout.neighbours ? conditioning_set[pivot - 1] : -1);
    free(conditioning_set);
}

/* The search's points are to be freed. */
static void arrange(packing *p) {
    const point_request *r = p->request;
    engine *e = r->neighbourhood->engine;
    int features = p->search.features;
    double *at = host_alloc(e->fault, r->at.count * features, sizeof *at);
    int32_t *which = host_alloc(e->fault, r->at.count, sizeof *which);
    for (int64_t i = 0; at && i < r->at.count; i++)
        conditioning_features(r->neighbourhood, place_of(r, i).x, place_of(r, i).ld, at + i * features);
    p->order = clusters_arrange(e, at, features, r->at.count);
    for (int64_t i = 0; p->order && i < r->at.count; i++)
        which[i] = (int32_t)row_left_out(r, p->order[i]);
    p->search.queries = r->at.count;
    p->search.at = at;
    p->search.which = which;
}

/* `room` is for the device's search, or NULL. */
static void run_job(packing *p, int32_t *room, double *values) {
    const neighbourhood *n = p->request->neighbourhood;
    const group_job *job = &p->job;
    seek_job part = p->search;
    part.queries = job->count;
    part.at += job->first * part.features;
    part.which += job->first;
    part.conditioning_set = room;
    p->found = room && conditioning_sets_on_device(n, part) ? room : NULL;
    covariance_run_groups(p->request->covariance, job);
    for (int64_t i = 0; i < job->count && !n->engine->fault->status; i++) {
        const double *results = memcpy(values + p->order[job->first + i] * job->pitch,
                                       job->results + i * job->pitch, job->pitch * sizeof *values);
        if (results[RESULT_FAILED] != 0 || !isfinite(results[RESULT_MEAN] + results[RESULT_VARIANCE]))
            fail(p, job->first + i, (int)results[RESULT_FAILED]);
    }
}

point_results points_condition(const point_request *r) {
    const neighbourhood *n = r->neighbourhood;
    engine *e = n->engine;
    if (e->fault->status)
        return (point_results){0};
    int set_size = inducing_count(r) + r->neighbours;
    packing p = {r, conditioning_job(n, r->neighbours, false),
                 .job = neighbourhood_job(n, r->covariance, r->task, set_size, 1)};
    arrange(&p);
    group_job *job = &p.job;
    job->pitch += r->task == GROUPS_WEIGHTS ? set_size : 0;
    job->scratch_bytes = member_bytes(&job->layout) + shortlist_bytes(&p.search);
    job->run = CLUSTER_POINTS;
    job->pack = pack;
    job->user = &p;
    int64_t most = min64(r->at.count,
                         max64(CLUSTER_POINTS, (n->device_forests ? DEVICE_POINTS_AT_ONCE : POINTS_AT_ONCE) *
                                                   128L * 128 / max64(128, set_size) / max64(128, set_size) /
                                                   CLUSTER_POINTS * CLUSTER_POINTS));
    job->results = host_alloc(e->fault, most, job->pitch * sizeof(double));
    int32_t *room =
        n->device_forests && r->neighbours ? host_alloc(e->fault, most, r->neighbours * sizeof *room) : NULL;
    double *values = host_alloc(e->fault, r->at.count, job->pitch * sizeof *values);
    for (; job->first < r->at.count && engine_ready(e); job->first += job->count) {
        job->count = min64(most, r->at.count - job->first);
        run_job(&p, room, values);
    }
    free(room);
    free(job->results);
    free(p.order);
    free((double *)p.search.at);
    free((int32_t *)p.search.which);
    if (e->fault->status)
        free(values);
    return (point_results){.values = e->fault->status ? NULL : values,
                           .pitch = job->pitch,
                           .width = job->layout.width,
                           .outputs = job->layout.outputs,
                           .set_size = set_size};
}
