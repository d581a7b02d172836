/* On CUDA the table's gemm and potrf are single calls of cuBLAS and cuSOLVER, so they serve as the bare ones.
 */
#include "baseline.h"

#include "backend/pool.h"
#include "base/clock.h"
#include "gp/context.h"

static void make_dominant(engine *e, block a, double *diagonal) {
    engine_constant(e, a, 0.5 / (double)a.rows, COMBINE_SET);
    engine_shift(e, diagonal, NULL, 2, a.rows);
    engine_move_vector(e, MOVE_ADD_DIAGONAL, a, diagonal);
}

static double time_of_idle(engine *e) {
    engine_wait(e);
    return clock_seconds();
}

const char *baseline_device(acgp_context *context, int64_t rows, bool single, baseline *out) {
    engine *e = context_enter(context);
    if (!e)
        return acgp_context_message(context);
    int64_t side = min64(rows, 8192);
    block a = pool_take_matrix(e, rows, rows, single), c = pool_take_matrix(e, side, side, single);
    block corner = sub_block(a, 0, 0, side, side);
    double *diagonal = pool_take_doubles(e, rows);
    for (int run = 0; run < 2; run++) { /* the first loads the routines and sizes their workspaces */
        make_dominant(e, a, diagonal);
        make_dominant(e, c, diagonal);
        double start = time_of_idle(e);
        RUN(e, gemm, 1, corner, AS_IS, corner, TRANSPOSED, c);
        double middle = time_of_idle(e);
        RUN(e, potrf, a, (int *)diagonal);
        *out = (baseline){.potrf_seconds = time_of_idle(e) - middle,
                          .gemm_gflops = 2e-9 * pow((double)side, 3) / (middle - start)};
    }
    pool_give(e, a.base);
    pool_give(e, c.base);
    pool_give(e, diagonal);
    pool_trim(e);
    return context_leave(context) ? acgp_context_message(context) : NULL;
}
