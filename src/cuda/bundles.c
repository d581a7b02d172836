#include "cuda/bundles.h"

#include "cuda/elements.h"
#include "cuda/memory.h"

enum { BLEND_BLOCKS = 128 };

static void multiply_rows(backend_state *state, product_rows share, int64_t row_doubles) {
    const product_job *job = &share.job;
    int64_t row_blocks = ceil_div(share.count, TILE_SIDE),
            slice_bytes = share.count * row_doubles * (int64_t)sizeof(double),
            column_blocks = cuda_column_blocks(state, row_blocks, job->x.count, slice_bytes);
    double *partial = cuda_workspace(state, column_blocks * GROUPS * slice_bytes);
    kernel_id id = job->u ? (job->single ? KERNEL_derive_single : KERNEL_derive_double)
                          : (job->single ? KERNEL_multiply_single : KERNEL_multiply_double);
    cuda_launch(state, id, row_blocks, column_blocks,
                (kernel_argument){.job.product = share, .partial = partial});
    double *out = job->out + share.first * (job->u ? 1 : BUNDLE);
    cuda_fold(state, (fold_job){.partial = partial,
                                .in = out,
                                .out = out,
                                .rows = share.count * (job->u ? 1 : BUNDLE),
                                .ld = job->x.count,
                                .outputs = job->u ? row_doubles : 1,
                                .slices = column_blocks * GROUPS,
                                .sign = 1});
}

/* A part is some of the rows. */
void cuda_multiply(backend_state *state, const product_job *job) {
    int64_t tiles = ceil_div(job->x.count, TILE_SIDE), row_doubles = job->u ? 2 * job->outputs : BUNDLE,
            end = min64(job->x.count, tiles * (job->part + 1) / job->parts * TILE_SIDE),
            most = max64(1, cuda_share(state, PARTIAL_BYTES) / GROUPS / TILE_SIDE / (int64_t)sizeof(double) /
                                row_doubles) *
                   TILE_SIDE;
    for (int64_t first = tiles * job->part / job->parts * TILE_SIDE; first < end; first += most)
        multiply_rows(state, (product_rows){*job, first, min64(most, end - first)}, row_doubles);
}

void cuda_sparse(backend_state *state, const sparse_job *job) {
    cuda_launch(state, KERNEL_sparse, ceil_div(sparse_entries(job) * BUNDLE, THREADS), 1,
                (kernel_argument){.job.sparse = *job});
}

void cuda_blend(backend_state *state, const blend_job *job) {
    int64_t blocks = min64(BLEND_BLOCKS, ceil_div(job->rows * BUNDLE, THREADS));
    double *partial = cuda_workspace(state, blocks * BUNDLE * sizeof(double));
    cuda_launch(state, KERNEL_blend, blocks, 1, (kernel_argument){.job.blend = *job, .partial = partial});
    if (job->dots)
        cuda_fold(state, (fold_job){.partial = partial,
                                    .in = job->dots,
                                    .out = job->dots,
                                    .rows = BUNDLE,
                                    .outputs = 1,
                                    .slices = blocks,
                                    .sign = 1});
}
