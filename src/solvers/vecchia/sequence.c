#include "solvers/vecchia/sequence.h"

#include "base/random.h"
#include "gp/context.h"
#include "solvers/vecchia/conditioning_sets.h"

#include <stdlib.h>
#include <string.h>

enum {
    SIMULATED_ROWS = 32,
    SIMULATED_POINTS = 32 /* that each of the others is conditioned on */
};

enum { POINTS_AT_ONCE = 8192, MEMBERS = SIMULATED_ROWS + SIMULATED_POINTS };

/* A block's points share a turn in the trees. Here they go one after another. */
static void part_turns(sequence *s) {
    neighbourhood *n = &s->points;
    const forest *first = n->forests;
    int64_t places = first->blocks * BLOCK_ROWS;
    memset(s->order, -1, places * sizeof *s->order);
    for (int64_t at = 0; at < first->rows; at++) {
        s->turn[first->row[at]] = first->turn[at] * BLOCK_ROWS + (int32_t)(at % BLOCK_ROWS);
        s->order[s->turn[first->row[at]]] = first->row[at];
    }
    for (int64_t at = 0, kept = 0; at < places; at++)
        if (s->order[at] >= 0)
            s->order[kept++] = s->order[at];
    for (forest *t = n->forests; t < n->forests + n->forest_count; t++) {
        for (int64_t at = 0; at < t->rows; at++)
            t->turn[at] = s->turn[t->row[at]];
        for (tree_node *node = t->nodes; node < t->nodes + 2 * t->blocks; node++)
            node->earliest *= BLOCK_ROWS;
    }
}

/* A trend's error is in the first points already, and a few neighbours could not learn it again. */
void sequence_open(sequence *s, const acgp_prior *prior, const acgp_data *rows, const acgp_data *points,
                   uint64_t seed) {
    engine *e = &prior->context->engine;
    int64_t count = points->rows;
    *s = (sequence){prior_copy(prior),
                    .columns = host_alloc(e->fault, count, (points->inputs + 3) * sizeof(double)),
                    .order = host_alloc(e->fault, 2 * count + BLOCK_ROWS, sizeof(int32_t))};
    if (!s->prior || !s->columns || !s->order)
        return;
    kernel_mute_trend(&s->prior->kernel, e->fault);
    s->prior->mean_function = NULL;
    s->turn = s->order + count + BLOCK_ROWS;
    data_read(points, shuffle_make(count, 0, false), 0, count, s->columns, e->fault);
    s->data = data_of_columns(prior->context, s->columns, count, points->inputs);
    s->data.noise_share = s->columns + (points->inputs + 2) * count;
    neighbourhood_open(&s->rows, e, s->prior, rows, seed);
    neighbourhood_open(&s->points, e, s->prior, &s->data, seed);
    if (!e->fault->status)
        part_turns(s);
}

void sequence_close(sequence *s) {
    neighbourhood_close(&s->rows);
    neighbourhood_close(&s->points);
    acgp_prior_destroy(s->prior);
    free(s->columns);
    free(s->order);
}

typedef struct {
    const sequence *sequence;
    const sequence_request *request;
    seek_job rows, points;
    group_job job;
} drawing;

static void seek(const drawing *d, bool of_rows, int32_t point, int32_t *conditioning_set, double *scratch) {
    const sequence *s = d->sequence;
    const seek_job *job = of_rows ? &d->rows : &d->points;
    conditioning_features(of_rows ? &s->rows : &s->points, s->columns + point, s->data.rows, scratch);
    choice c = choice_begin(job, scratch, -1, conditioning_set, (char *)(scratch + job->features));
    c.before = of_rows ? c.before : s->turn[point];
    choice_complete(&c);
}

static void pack(const void *user, int64_t place, double *rows, double *extras, void *scratch) {
    const drawing *d = user;
    const sequence *s = d->sequence;
    const group_layout *g = &d->job.layout;
    int32_t conditioning_set[MEMBERS + 1] = {0}, *earlier = conditioning_set + SIMULATED_ROWS,
                                       point = conditioning_set[MEMBERS] = s->order[place];
    seek(d, true, point, conditioning_set, scratch);
    seek(d, false, point, earlier, scratch);
    neighbourhood_pack(&s->rows, conditioning_set, SIMULATED_ROWS, g->size, 1, rows);
    neighbourhood_pack(&s->points, earlier, SIMULATED_POINTS + 1, g->size, 1, rows + SIMULATED_ROWS);
    double *targets = rows + (int64_t)g->inputs * g->size, *noises = targets + g->size;
    for (int i = 0; i <= MEMBERS; i++) {
        targets[i] = g->mean;
        noises[i] = conditioning_set[i] < 0 || i == MEMBERS
                        ? ABSENT_NOISE
                        : d->request->nugget + (i < SIMULATED_ROWS ? noises[i] : 0);
    }
    for (int i = 0; i < SIMULATED_POINTS; i++)
        extras[i] = earlier[i];
}

/* The weights serve every draw. */
static void draw_batch(const void *work, int64_t task, int64_t tasks) {
    const drawing *d = work;
    const sequence_request *r = d->request;
    int64_t count = d->sequence->data.rows;
    for (int64_t draw = task; draw < r->draws; draw += tasks) {
        double *errors = r->errors + draw * count;
        for (int64_t i = 0; i < d->job.count; i++) {
            const double *results = d->job.results + i * d->job.pitch,
                         *earlier = results + d->job.layout.width;
            int32_t point = d->sequence->order[d->job.first + i];
            double sum = r->scale * sqrt(results[RESULT_VARIANCE] + r->nugget) *
                         random_normal(r->seed, draw * count + point);
            for (int k = 0; k < SIMULATED_POINTS; k++)
                sum += earlier[k] < 0
                           ? 0
                           : results[RESULT_EXTRA + SIMULATED_ROWS + k] * errors[(int64_t)earlier[k]];
            errors[point] = sum;
        }
    }
}

static size_t scratch_of(const seek_job *job) {
    return job->features * sizeof(double) + choice_bytes(job);
}

void sequence_draw(const sequence *s, const sequence_request *r) {
    engine *e = &s->prior->context->engine;
    covariance c;
    covariance_open(&c, e, s->prior, s->data.inputs);
    drawing d = {s, r, conditioning_job(&s->rows, SIMULATED_ROWS, false),
                 conditioning_job(&s->points, SIMULATED_POINTS, false),
                 neighbourhood_job(&s->rows, &c, GROUPS_WEIGHTS, MEMBERS, 1)};
    group_job *job = &d.job;
    job->pack = pack;
    job->user = &d;
    job->pitch += SIMULATED_POINTS;
    job->scratch_bytes = scratch_of(&d.rows) + scratch_of(&d.points);
    job->results = host_alloc(e->fault, min64(POINTS_AT_ONCE, s->data.rows), job->pitch * sizeof(double));
    for (job->first = r->first; job->results && job->first < s->data.rows && engine_ready(e);
         job->first += job->count) {
        job->count = min64(POINTS_AT_ONCE, s->data.rows - job->first);
        covariance_run_groups(&c, job);
        for (int64_t i = 0; i < job->count && !e->fault->status; i++)
            if (job->results[i * job->pitch + RESULT_FAILED] != 0)
                fault_set(e->fault, ACGP_ERROR_NOT_POSITIVE_DEFINITE,
                          "the points are too close together for so smooth a kernel; give fewer, or raise "
                          "the noise");
        RUN(e, run_on_host, draw_batch, &d, min64(r->draws, e->traits.threads));
    }
    free(job->results);
    covariance_close(&c);
}
