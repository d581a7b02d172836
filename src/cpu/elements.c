#include "cpu/elements.h"

/* Roughly what one element costs, in floating-point operations. */
enum { KERNEL_FLOPS = 60, STREAM_FLOPS = 20, LINK_FLOPS = 2000 };

typedef struct {
    const vector_path *path;
    const void *job;
} vector_work;

void cpu_copy(backend_state *state, const copy_job *job) {
    (void)state;
    copy_on_host(job);
}

void cpu_embed(backend_state *state, const embed_job *job) {
    (void)state;
    for (int64_t i = 0; i < job->x.count; i++)
        embed_element(job, i);
}

void cpu_map(backend_state *state, const map_job *job) {
    (void)state;
    for (int64_t i = 0; i < job->count; i++)
        map_element(job, i);
}

void cpu_move(backend_state *state, const move_job *job) {
    (void)state;
    block m = job->matrix;
    size_t bytes = m.rows * sizeof(double), ld = m.ld * sizeof(double),
           pitch = job->column_stride * sizeof(double);
    bool is_copy = job->row_stride == 1 && m.rows > 1 && !m.single;
    if (is_copy && job->kind == MOVE_PUT)
        copy_on_host(&(copy_job){COPY_UP, block_address(m, 0, 0), job->array, bytes, m.columns, ld, pitch});
    else if (is_copy && job->kind == MOVE_GET)
        copy_on_host(&(copy_job){COPY_DOWN, job->array, block_address(m, 0, 0), bytes, m.columns, pitch, ld});
    else
        for (int64_t j = 0; j < move_columns(job); j++)
            for (int64_t i = 0; i < m.rows; i++)
                move_element(job, i, j);
}

typedef struct {
    block out, in;
    combine_mode mode;
} combination;

static void combine_task(const void *work, int64_t index, int64_t count) {
    const combination c = *(const combination *)work;
    for (int64_t j = part_start(c.out.columns, index, count); j < part_start(c.out.columns, index + 1, count);
         j++)
        for (int64_t i = 0; i < c.out.rows; i++)
            combine_element(c.out, c.in, c.mode, i, j);
}

static int share(backend_state *state, block b, double flops) {
    return team_share(&state->team, flops * (double)b.rows * (double)b.columns);
}

void cpu_combine(backend_state *state, block out, block in, combine_mode mode) {
    team_run(&state->team, combine_task, &(combination){.out = out, .in = in, .mode = mode},
             share(state, out, STREAM_FLOPS));
}

static void fill_task(const void *work, int64_t index, int64_t count) {
    const vector_work *w = work;
    fill_job job = *(const fill_job *)w->job;
    int64_t first = part_start(job.b.count, index, count),
            columns = part_start(job.b.count, index + 1, count) - first;
    int64_t top = job.lower ? first : 0;
    job.a = sub_points(job.a, top, job.a.count - top);
    job.b = sub_points(job.b, first, columns);
    job.out = sub_block(job.out, top, first, job.a.count, columns);
    w->path->fill(&job);
}

/* Several strips a thread: those of a triangle are uneven, and so are page faults. */
void cpu_fill(backend_state *state, const fill_job *job) {
    int64_t threads = share(state, job->out, KERNEL_FLOPS + 3.0 * job->term.axis_count);
    team_run(&state->team, fill_task, &(vector_work){state->path, job}, threads > 1 ? 4 * threads : 1);
}

int cpu_fill_custom(backend_state *state, const fill_job *job, int inputs, acgp_kernel_fn fill, void *user) {
    (void)state;
    acgp_kernel_block request = kernel_block_of(job, inputs, ACGP_HOST, NULL);
    return fill(user, &request);
}

static void contract_task(const void *work, int64_t index, int64_t count) {
    const vector_work *w = work;
    const contract_job *whole = w->job;
    int64_t first = part_start(whole->a.count, index, count);
    contract_job job = contract_rows(*whole, first, part_start(whole->a.count, index + 1, count) - first);
    w->path->contract(&job);
}

/* In strips of rows whose inputs and sums stay in cache, an equal number for each thread. */
void cpu_contract(backend_state *state, const contract_job *job) {
    int64_t threads = team_share(&state->team, (KERNEL_FLOPS + 6.0 * job->term.axis_count) *
                                                   (double)job->a.count * (double)job->b.count);
    team_run(&state->team, contract_task, &(vector_work){state->path, job},
             threads > 1 ? ceil_div(job->a.count, 128 * threads) * threads : 1);
}

static void project_task(const void *work, int64_t index, int64_t count) {
    const vector_work *w = work;
    const project_job *job = w->job;
    w->path->project(job, part_start(job->t.rows, index, count), part_start(job->t.rows, index + 1, count));
}

void cpu_project(backend_state *state, const project_job *job) {
    team_run(&state->team, project_task, &(vector_work){state->path, job},
             share(state, job->t, STREAM_FLOPS));
}

void cpu_sums(backend_state *state, const sums_job *job) {
    (void)state;
    double sum[SUM_SLOTS] = {0};
    for (int64_t j = 0; j < job->count; j++)
        sums_add_row(job, job->kind, j, sum);
    for (int slot = 0; slot < sums_slots(job->kind); slot++)
        job->out[slot] = sums_fold(slot, job->out[slot], sum[slot]);
}

static void rotate_task(const void *work, int64_t index, int64_t count) {
    const vector_work *w = work;
    const rotate_job *job = w->job;
    w->path->rotate(job, part_start(job->l.rows, index, count), part_start(job->l.rows, index + 1, count));
}

/* At a low rank it is bound by memory, and would lose more by moving a panel between caches than threads
 * gain. */
void cpu_rotate(backend_state *state, const rotate_job *job) {
    team_run(&state->team, rotate_task, &(vector_work){state->path, job},
             share(state, job->l, (double)job->rank));
}

static void mix_task(const void *work, int64_t index, int64_t count) {
    const mix_job *job = work;
    for (int64_t i = part_start(job->count, index, count); i < part_start(job->count, index + 1, count); i++)
        mix_element(job, i);
}

void cpu_mix(backend_state *state, const mix_job *job) {
    double flops = job->link == LINKED_PLAIN ? STREAM_FLOPS : LINK_FLOPS;
    team_run(&state->team, mix_task, job,
             team_share(&state->team, flops * (double)(job->count * job->members)));
}
