/* What only nvcc's own code can show: most cards are 32 or 64 times slower in double, so a kernel in single
 * may spend no FP64 instruction on each of its entries. */
#include "backend/pool.h"
#include "emulator/emulator.h"
#include "gp/context.h"
#include "solvers/cg/matrix.h"
#include "support.h"

enum { ROWS = 512 };
enum { FILL, CONTRACT, MULTIPLY, DERIVE, OPERATIONS };

static void queue(int operation, const kernel_matrix *k, bool single, block matrix, double *vectors) {
    engine *e = k->covariance.engine;
    product_job job = k->job;
    job.single = single;
    job.parts = 1;
    job.v = vectors;
    job.u = operation == DERIVE ? vectors : NULL;
    job.out = vectors + ROWS * BUNDLE;
    if (operation == FILL)
        RUN(e, fill, &(fill_job){k->covariance.device_terms[0], job.x, job.x, matrix});
    else if (operation == CONTRACT)
        RUN(e, contract,
            &(contract_job){k->covariance.device_terms[0], BY_PARAMETERS, job.x, job.x, vectors, vectors,
                            matrix, .m_scale = 1, .single = single, .out = job.out, .ld = ROWS});
    else
        RUN(e, multiply, &job);
}

/* Of all the kernels that the operation launches. A product's derivatives make each entry twice. */
static double fp64_for_each_entry(int operation, const char *kernel, int inputs, bool single) {
    acgp_prior *prior = prior_of(kernel, 0.1);
    acgp_data *data = data_of(make_sample(ROWS, inputs, 1));
    /* With little workspace a block takes many tiles, as it does on a large matrix. */
    OK(acgp_context_set_memory_limit(context, 6 << 20));
    engine *e = context_enter(context);
    preconditioner_blocks l;
    kernel_matrix k;
    preconditioner_blocks_open(&l, e, prior, (row_range){data, shuffle_make(ROWS, 0, false)}, ROWS, 32);
    matrix_open(&k, &l, prior);
    block matrix = pool_take_matrix(e, ROWS, ROWS, single);
    double *vectors = pool_take_doubles(e, 4L * ROWS * BUNDLE);
    engine_shift(e, vectors, NULL, 1, 4L * ROWS * BUNDLE);
    engine_constant(e, matrix, 1, COMBINE_SET);
    engine_wait(e);
    emulator_count.fp64_instructions = 0;
    queue(operation, &k, single, matrix, vectors);
    engine_wait(e);
    pool_give(e, vectors);
    pool_give(e, matrix.base);
    matrix_close(&k);
    preconditioner_blocks_close(&l);
    OK(context_leave(context));
    return (double)emulator_count.fp64_instructions / ROWS / ROWS / (operation == DERIVE ? 2 : 1);
}

/* What is left stages a tile's points and adds up its rows. An instruction for each entry would make a count
 * of 1 by itself, and one for each of its axes would add 8. */
LOOP_TEST(no_inner_loop_in_single_has_fp64, 2 * OPERATIONS) {
    const char *kernel =
        _i % 2 ? "matern52(lengthscale=1,variance=1)" : "rq(lengthscale=1,variance=1,alpha=2)";
    double one = fp64_for_each_entry(_i / 2, kernel, 1, true),
           nine = fp64_for_each_entry(_i / 2, kernel, 9, true);
    ck_assert_msg(one < 1 && nine - one < 8 * 0.5, "%g with one input, and %g with nine", one, nine);
    ck_assert_double_gt(fp64_for_each_entry(_i / 2, kernel, 1, false), 10);
}
