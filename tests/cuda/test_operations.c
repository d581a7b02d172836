/* How many operations the core queues for a large evaluation on CUDA. The back end gives its traits, and a
 * stand-in counts the work without doing it. */
#include "backend/pool.h"
#include "solvers/cholesky/gradient.h"
#include "solvers/cholesky/precision.h"
#include "support.h"

enum { ROWS = 32768 };

static long operations;

// clang-format off
static void *allocate(backend_state *s, size_t bytes) { (void)s; return malloc(bytes); }
static void release(backend_state *s, void *memory, size_t bytes) { (void)s, (void)bytes; free(memory); }
static size_t layout(backend_state *s, int64_t rows, int64_t columns, bool single, int64_t *ld) { (void)s, (void)columns, (void)single; *ld = rows; return 8; }
static uint64_t free_bytes(backend_state *s) { (void)s; return 1ULL << 40; }
static void wait(backend_state *s) { (void)s; }
static void map(backend_state *s, const map_job *job) { (void)s, (void)job; operations++; }
static void move(backend_state *s, const move_job *job) { (void)s, (void)job; operations++; }
static void fill(backend_state *s, const fill_job *job) { (void)s, (void)job; operations++; }
static void contract(backend_state *s, const contract_job *job) { (void)s, (void)job; operations++; }
static void project(backend_state *s, const project_job *job) { (void)s, (void)job; operations++; }
static void sums(backend_state *s, const sums_job *job) { (void)s, (void)job; operations++; }
static void combine(backend_state *s, block out, block in, combine_mode mode) { (void)s, (void)out, (void)in, (void)mode; operations++; }
static void gemm(backend_state *s, double alpha, block a, transpose ta, block b, transpose tb, block c) { (void)s, (void)alpha, (void)a, (void)ta, (void)b, (void)tb, (void)c; operations++; }
static void syrk(backend_state *s, double alpha, block a, transpose ta, block c) { (void)s, (void)alpha, (void)a, (void)ta, (void)c; operations++; }
static void trsm(backend_state *s, block l, transpose tl, block b) { (void)s, (void)l, (void)tl, (void)b; operations++; }
static void trmm(backend_state *s, side on, double alpha, block l, transpose tl, block b) { (void)s, (void)on, (void)alpha, (void)l, (void)tl, (void)b; operations++; }
static void potrf(backend_state *s, block a, int *failed) { (void)s, (void)a; *failed = 0; operations++; }
// clang-format on

static void copy(backend_state *s, const copy_job *job) {
    (void)s;
    for (size_t run = 0; job->direction == COPY_DOWN && run < job->runs; run++)
        memset((char *)job->to + run * job->to_pitch, 0, job->bytes);
}

static double factor_all(factor *f, void *user) {
    (void)user;
    factor_finish(f);
    return INFINITY;
}

/* With the inverse in double, and as a fit does it. */
LOOP_TEST(an_evaluation_takes_few_operations, 2) {
    static const backend counting = {.allocate = allocate,
                                     .release = release,
                                     .layout = layout,
                                     .free_bytes = free_bytes,
                                     .wait = wait,
                                     .copy = copy,
                                     .map = map,
                                     .move = move,
                                     .fill = fill,
                                     .contract = contract,
                                     .project = project,
                                     .sums = sums,
                                     .combine = combine,
                                     .gemm = gemm,
                                     .syrk = syrk,
                                     .trsm = trsm,
                                     .trmm = trmm,
                                     .potrf = potrf};
    acgp_prior *prior = prior_of("matern32(lengthscale=1,variance=1)", 0.1);
    acgp_data *data = data_of(make_sample(ROWS, 1, 1));
    engine e = {.fault = &context->fault, .ops = &counting, .traits = context_enter(context)->traits};
    parameter_layout parameters;
    parameters_lay_out(prior, &parameters);
    factor f;
    precision_run(
        &f, &e,
        &(factor_plan){
            .prior = prior, .data = data, .order = shuffle_make(ROWS, 0, false), .rows = ROWS, .single = _i},
        factor_all, NULL);
    ck_assert(f.factored == ROWS && f.single == _i);
    gradient_compute(
        &f, &parameters,
        (gradient_request){.gradient = doubles(4), .information = doubles(16), .probes = 64 * _i});
    factor_close(&f);
    pool_empty(&e);
    OK(context_leave(context));
    ck_assert_msg(operations > 300 && operations < (_i ? 1000 : 1600), "%ld operations", operations);
}
