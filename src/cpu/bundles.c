/* A tile of the kernel matrix adds to the results of its rows and, by symmetry, of its columns. So the tiles
 * go in rounds, as the games of a tournament do: in round r, the strips i and j meet if i + j = r, modulo
 * their count. No two tiles of a round write the same row, and every sum has one order on any count of
 * threads. */
#include "cpu/bundles.h"

enum { LINE = 8 };

typedef struct {
    const product_job *job;
    tile_fn run;
    double *features, *scratch;
    int feature_count;
    int64_t strips, round, scratch_doubles;
    atomic_int_fast64_t *next;
} tournament;

static double *write_features(const device_term *term, points x, double *out) {
    int64_t rows = x.count, axes = term->axis_count;
    for (int64_t d = 0; d < axes; d++) {
        axis on = term->axes[d];
        const double *input = x.x + on.column * x.ld;
        double origin = term_distance(term->kind) == DISTANCE_DOT ? on.extra : input[0];
        for (int64_t i = 0; i < rows && !term_is_periodic(term->kind); i++)
            out[d * rows + i] = (input[i] - origin) * on.scale;
        for (int64_t i = 0; i < rows && term_is_periodic(term->kind); i++) {
            double angle = out[(2 * axes + d) * rows + i] = 2 * on.extra * (input[i] - origin);
            out[d * rows + i] = sin(angle) * on.scale / 2;
            out[(axes + d) * rows + i] = cos(angle) * on.scale / 2;
        }
    }
    return out + features_of(term) * rows;
}

static void play(const void *work, int64_t thread, int64_t threads) {
    const tournament *t = work;
    (void)threads;
    for (int64_t i; (i = atomic_fetch_add(t->next, 1)) < t->strips;) {
        int64_t j = (t->round + t->strips - i) % t->strips;
        if (j <= i)
            t->run(&(tile_job){t->job, t->features, t->feature_count, .top = i * SIDE, .left = j * SIDE,
                               .scratch = t->scratch + thread * t->scratch_doubles});
    }
}

void cpu_multiply(backend_state *state, const product_job *job) {
    const expansion *k = &job->kernel;
    atomic_int_fast64_t next;
    tournament t = {job, state->path->tile[job->single], .strips = ceil_div(job->x.count, SIDE),
                    .next = &next};
    for (int i = 0; i < k->term_count; i++)
        t.feature_count += features_of(&k->terms[i]);
    int64_t threads = min64(state->team.size, ceil_div(t.strips, 2));
    t.scratch_doubles = tile_scratch_columns(job, t.feature_count) * PITCH;
    if (!host_reserve(state->settings->fault, &state->work_memory, &state->work_doubles,
                      LINE + threads * t.scratch_doubles + t.feature_count * job->x.count, sizeof(double)))
        return;
    t.scratch = state->work_memory + -((uintptr_t)state->work_memory / sizeof(double)) % LINE;
    double *features = t.features = t.scratch + threads * t.scratch_doubles;
    for (int i = 0; i < k->term_count; i++)
        features = write_features(&k->terms[i], job->x, features);
    for (t.round = job->part; t.round < t.strips; t.round += job->parts) {
        atomic_store(&next, 0);
        team_run(&state->team, play, &t, threads);
    }
}

typedef struct {
    const vector_path *path;
    const sparse_job *job;
} sparse_work;

static void sparse_task(const void *work, int64_t index, int64_t count) {
    const sparse_work *w = work;
    const sparse_job job = *w->job;
    (void)count;
    if (job.step != SPARSE_COLLECT) {
        w->path->sparse_leaf(&job, index);
        return;
    }
    for (int64_t i = index * job.matrix.own; i < min64((index + 1) * job.matrix.own, job.matrix.rows); i++)
        for (int c = 0; c < BUNDLE; c++)
            job.out[i * BUNDLE + c] = sparse_element(&job, i, c);
}

void cpu_sparse(backend_state *state, const sparse_job *job) {
    team_run(&state->team, sparse_task, &(sparse_work){state->path, job},
             ceil_div(job->matrix.rows, job->matrix.own));
}

void cpu_blend(backend_state *state, const blend_job *shared) {
    const blend_job job = *shared;
    double dots[BUNDLE] = {0};
    (void)state;
    for (int64_t i = 0; i < job.rows; i++)
        for (int c = 0; c < BUNDLE; c++)
            dots[c] += blend_element(&job, i, c, job.a[c], job.b[c], job.offset[c]);
    for (int c = 0; job.dots && c < BUNDLE; c++)
        job.dots[c] += dots[c];
}
