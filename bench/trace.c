#include "trace.h"

#include "backend/card.h"
#include "base/clock.h"

static struct {
    const backend *cpu;
    backend table;
    const card *card;
    int cores;
    timeline t;
    double resumed;            /* when the core last got control back, on the real clock */
    atomic_int_fast64_t tasks; /* in nanoseconds */
} trace;

static void pause_host(void) {
    double seconds = clock_seconds() - trace.resumed;
    trace.t.serial += seconds;
    trace.t.host += seconds;
}

static void resume_host(void) {
    trace.resumed = clock_seconds();
}

static void call(double seconds) {
    trace.t.calls += seconds;
    trace.t.host += seconds;
}

static void queue(price p) {
    double seconds = fmax(p.seconds, p.launches * launch_seconds / 2);
    call(p.launches * launch_seconds);
    trace.t.launches += p.launches;
    trace.t.costs[p.kind] += seconds;
    trace.t.device = fmax(trace.t.device, trace.t.host) + seconds;
}

static void synchronise(void) {
    if (trace.t.device <= trace.t.host)
        return;
    trace.t.waits++;
    trace.t.host = trace.t.device;
    call(launch_seconds);
}

static void transfer(double bytes) {
    call(bytes / staging_rate);
    queue((price){COST_COPIES, bytes / bus_rate, 1});
}

static void count_task(double start) {
    atomic_fetch_add(&trace.tasks, (int64_t)(1e9 * (clock_seconds() - start)));
}

static double take_tasks(void) {
    return 1e-9 * (double)atomic_exchange(&trace.tasks, 0);
}

static void share(double core_seconds, int64_t tasks) {
    double seconds = core_seconds / (double)max64(1, min64(tasks, trace.cores));
    trace.t.threaded += seconds;
    trace.t.host += seconds;
}

/* The CPU's own time for an operation is on neither clock. */
#define TRACED(operation, charge, ...)                                                                       \
    (pause_host(), trace.cpu->operation(state, __VA_ARGS__), (charge), resume_host())
#define JOB(operation, type, priced)                                                                         \
    static void operation(backend_state *state, const type *job) {                                           \
        TRACED(operation, queue(priced), job);                                                               \
    }

static double bytes_of(block b) {
    return (double)b.rows * (double)b.columns * (b.single ? 4 : 8);
}

JOB(embed, embed_job, price_vectors(trace.card, 24.0 * (double)job->x.count, 1))
JOB(map, map_job, price_vectors(trace.card, 24.0 * (double)job->count, 1))
JOB(move, move_job, price_vectors(trace.card, 16.0 * (double)(job->matrix.rows * move_columns(job)), 1))
JOB(fill, fill_job, price_fill(trace.card, job))
JOB(contract, contract_job, price_contract(trace.card, job))
JOB(project, project_job, price_vectors(trace.card, bytes_of(job->t), 3))
JOB(sums, sums_job, price_vectors(trace.card, 64.0 * 64 * (double)job->count, 1)) /* one block of about 64 */
JOB(multiply, product_job, price_product(trace.card, job))
JOB(sparse, sparse_job, price_vectors(trace.card, 8.0 * (double)job->matrix.rows * job->matrix.size, 1))
JOB(blend, blend_job, price_vectors(trace.card, 24.0 * BUNDLE * (double)job->rows, 2))

static void combine(backend_state *state, block out, block in, combine_mode mode) {
    TRACED(combine, queue(price_vectors(trace.card, 2 * bytes_of(out) + bytes_of(in), 1)), out, in, mode);
}

static void copy(backend_state *state, const copy_job *job) {
    TRACED(copy, transfer((double)(job->bytes * job->runs)), job);
}

static void charge_algebra(block out, double depth, int64_t chain) {
    queue(price_algebra(trace.card, out, (double)out.rows * (double)out.columns * depth, chain));
}

static void gemm(backend_state *state, double alpha, block a, transpose ta, block b, transpose tb, block c) {
    TRACED(gemm, charge_algebra(c, 2.0 * (double)(ta ? a.rows : a.columns), 0), alpha, a, ta, b, tb, c);
}

static void syrk(backend_state *state, double alpha, block a, transpose ta, block c) {
    TRACED(syrk, charge_algebra(c, (double)(ta ? a.rows : a.columns), 0), alpha, a, ta, c);
}

static void trsm(backend_state *state, block l, transpose tl, block b) {
    TRACED(trsm, charge_algebra(b, (double)l.rows, l.rows / 4), l, tl, b);
}

static void trmm(backend_state *state, side on, double alpha, block l, transpose tl, block b) {
    TRACED(trmm, charge_algebra(b, (double)l.rows, 0), on, alpha, l, tl, b);
}

static void potrf(backend_state *state, block a, int *failed) {
    TRACED(potrf, charge_algebra(a, (double)a.rows / 3, a.rows), a, failed);
}

static void wait_for_all(backend_state *state) {
    (void)state;
    pause_host();
    synchronise();
    resume_host();
}

static void *allocate(backend_state *state, size_t bytes) {
    pause_host();
    void *memory = trace.cpu->allocate(state, bytes);
    call(allocation_seconds);
    resume_host();
    return memory;
}

static void release(backend_state *state, void *memory, size_t bytes) {
    TRACED(release, (synchronise(), call(allocation_seconds)), memory, bytes);
}

typedef struct {
    task_fn task;
    const void *work;
} timed_tasks;

static void run_task(const void *work, int64_t index, int64_t count) {
    const timed_tasks *t = work;
    double start = clock_seconds();
    t->task(t->work, index, count);
    count_task(start);
}

static void run_on_host(backend_state *state, task_fn task, const void *work, int64_t count) {
    TRACED(run_on_host, share(take_tasks(), count), run_task, &(timed_tasks){task, work}, count);
}

static void seek_task(const void *work, int64_t worker, int64_t workers) {
    double start = clock_seconds();
    (void)workers;
    seek_share(work, worker);
    count_task(start);
}

static void seek(backend_state *state, const seek_job *job) {
    seek_job few = *job;
    few.workers = min64(job->workers, 8);
    TRACED(run_on_host, queue(price_search(take_tasks(), job->workers)), seek_task, &few, few.workers);
}

static void timed_pack(const void *user, int64_t group, double *rows, double *extras, void *scratch) {
    const group_job *job = user;
    double start = clock_seconds();
    job->pack(job->user, group, rows, extras, scratch);
    count_task(start);
}

/* The host packs each batch while the card has the one before. */
static void charge_groups(const group_job *job) {
    double packing = take_tasks() / (double)max64(1, job->count);
    for (int64_t done = 0, count; done < job->count; done += count) {
        count = min64(card_batch(job->count), job->count - done);
        share(packing * (double)count, count);
        transfer(8.0 * (double)(count * group_row_doubles(&job->layout)));
        queue(price_groups(trace.card, job, count));
        transfer(8.0 * (double)count * job->layout.width);
    }
    synchronise();
}

static void groups(backend_state *state, const group_job *job) {
    group_job timed = *job;
    timed.pack = timed_pack;
    timed.user = job;
    TRACED(groups, charge_groups(job), &timed);
}

static void enter(backend_state *state, backend_traits *traits) {
    trace.cpu->enter(state, traits);
    *traits = card_traits(trace.card->ratio);
}

void trace_begin(engine *e, const card *c, int cores) {
    backend *t = &trace.table;
    *t = *(trace.cpu = e->ops);
    trace.card = c;
    trace.cores = cores;
    trace.t = (timeline){0};
#define WRAP(operation) t->operation = operation
    WRAP(enter), WRAP(allocate), WRAP(release), WRAP(copy), WRAP(run_on_host);
    WRAP(map), WRAP(embed), WRAP(move), WRAP(combine), WRAP(fill), WRAP(contract), WRAP(project), WRAP(sums);
    WRAP(multiply), WRAP(sparse), WRAP(blend), WRAP(seek), WRAP(groups);
    WRAP(gemm), WRAP(syrk), WRAP(trsm), WRAP(trmm), WRAP(potrf);
    t->wait = wait_for_all;
    e->ops = t;
    resume_host();
}

timeline trace_end(engine *e) {
    wait_for_all(e->state);
    e->ops = trace.cpu;
    return trace.t;
}
