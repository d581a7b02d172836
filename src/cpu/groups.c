/* Each thread takes a whole group at a time, from its search to its sums, so that it stays in that thread's
 * cache. */
#include "cpu/groups.h"

#include "cpu/algebra.h"
#include "cpu/blas.h"

#include <stdlib.h>

enum { LINE = 8, PAST_THE_END = 4 };
/* A larger matrix is out of the cache, and worth packing. */
enum { MOST_SMALL_ROWS = 600, MOST_SMALL_SOLVED = 1 << 16 };

typedef struct {
    const vector_path *path;
    const group_layout *layout;
    group_place at;
    int failed;
} worker;

static void fill(void *self, const fill_job *job) {
    ((worker *)self)->path->fill(job);
}

static void contract(void *self, const contract_job *job) {
    ((worker *)self)->path->contract(job);
}

static void step(void *self, group_step which) {
    const worker *w = self;
    const group_layout layout = *w->layout;
    const group_place at = w->at;
    for (int part = 0, parts = group_step_parts(&layout, which); part < parts; part++)
        group_step_part(&layout, which, at, part);
}

static void potrf(void *self, block a) {
    worker *w = self;
    w->failed = a.rows > MOST_SMALL_ROWS ? blas_potrf(a) : w->path->small_potrf(a);
}

static void solve(void *self, block l, block b) {
    if (b.rows * b.columns > MOST_SMALL_SOLVED)
        cpu_trsm_alone(l, AS_IS, b);
    else
        ((worker *)self)->path->small_solve(l, b);
}

static void outer(void *self, block a, block b, block c) {
    ((worker *)self)->path->small_product(a, b, true, c);
}

static void direct(void *self, block a, block b) {
    const worker *w = self;
    w->path->small_product(
        a, b, false,
        (block){.base = w->at.directions, .ld = w->at.directions_ld, .rows = a.rows, .columns = b.columns});
}

typedef struct {
    const vector_path *path;
    const group_job *job;
    double *memory; /* for each thread: a group's own, its rows, and the scratch for packing */
    int64_t rows_at, scratch_at, thread_doubles;
    block directions;
    atomic_int_fast64_t *next;
} shift;

static int64_t whole_lines(int64_t doubles) {
    return ceil_div(doubles, LINE) * LINE;
}

static void work_through(const void *work, int64_t thread, int64_t threads) {
    const shift *s = work;
    const group_job *job = s->job;
    double *memory = s->memory + thread * s->thread_doubles;
    worker w = {s->path,
                &job->layout,
                {.rows = memory + s->rows_at,
                 .memory = memory,
                 .directions_ld = s->directions.ld,
                 .failed = &w.failed}};
    group_operations ops = {.self = &w,
                            .fill = fill,
                            .contract = contract,
                            .step = step,
                            .potrf = potrf,
                            .solve = solve,
                            .outer = outer,
                            .direct = direct};
    memset(memory + s->scratch_at, 0, job->scratch_bytes);
    int64_t run = group_run(job, job->count, threads);
    for (int64_t i = 0, end = 0;; i++) {
        if (i == end)
            end = run + (i = atomic_fetch_add(s->next, run));
        if (i >= job->count)
            return;
        w.at.results = job->results + i * job->step * job->pitch;
        w.at.directions = job->information ? block_address(s->directions, i * job->layout.own, 0) : NULL;
        job->pack(job->user, job->first + i * job->step, memory + s->rows_at,
                  w.at.results + job->layout.width, memory + s->scratch_at);
        groups_compute(&ops, job, w.at);
    }
}

void cpu_groups(backend_state *state, const group_job *job) {
    const group_layout *g = &job->layout;
    int64_t threads = min64(state->team.size, job->count), side = g->outputs + 2, rows = job->count * g->own;
    atomic_int_fast64_t next = 0;
    shift s = {state->path, job, .rows_at = g->stride, .next = &next};
    s.scratch_at = s.rows_at + whole_lines(group_row_doubles(g));
    s.thread_doubles = s.scratch_at + whole_lines(ceil_div((int64_t)job->scratch_bytes, sizeof(double)));
    int64_t doubles =
        threads * s.thread_doubles + (job->information ? (rows + LINE) * (side + PAST_THE_END) : 0);
    if (!host_reserve(state->settings->fault, &state->work_memory, &state->work_doubles, doubles + LINE,
                      sizeof(double)))
        return;
    s.memory = state->work_memory + -((uintptr_t)state->work_memory / sizeof(double)) % LINE;
    s.directions = (block){
        .base = s.memory + threads * s.thread_doubles, .ld = rows + LINE, .rows = rows, .columns = side};
    team_run(&state->team, work_through, &s, threads);
    if (job->information && rows)
        cpu_syrk(state, 1, s.directions, TRANSPOSED,
                 (block){.base = job->information, .ld = side, .rows = side, .columns = side});
}
