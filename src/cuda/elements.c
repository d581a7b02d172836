#include "cuda/elements.h"

#include "cuda/kernels.h"
#include "cuda/memory.h"

/* Kernels stride along y past the grid's limit. */
enum { MAX_GRID_Y = 65535, MAX_SLICES = 128, COLUMNS_PER_SLICE = 32, BUSY_BLOCKS = 512 };

void cuda_launch(backend_state *state, kernel_id id, int64_t blocks_x, int64_t blocks_y,
                 kernel_argument argument) {
    if (blocks_x <= 0 || blocks_y <= 0 || state->settings->fault->status)
        return;
    dim3 grid = {(unsigned)blocks_x, (unsigned)min64(blocks_y, MAX_GRID_Y), 1},
         threads = {id == KERNEL_seek ? SEEKING_THREADS : THREADS, 1, 1};
    void *arguments[] = {&argument};
    state->queued = true;
    CUDA(state, cudaLaunchKernel, cuda_kernel(id), grid, threads, arguments, 0, state->stream);
}

static int64_t blocks_for(int64_t threads) {
    return ceil_div(threads, THREADS);
}

/* A kernel that follows a bad pointer ruins the whole process's CUDA context, so ask first. */
bool cuda_reaches(backend_state *state, const void *memory) {
    struct cudaPointerAttributes where;
    if (!CUDA(state, cudaPointerGetAttributes, &where, memory))
        return false;
    return where.type == cudaMemoryTypeDevice ? where.device == state->device
                                              : where.type != cudaMemoryTypeUnregistered;
}

void cuda_gather(backend_state *state, const gather_job *job) {
    cuda_launch(state, KERNEL_gather, blocks_for(job->count), 1, (kernel_argument){.job.gather = *job});
}

void cuda_embed(backend_state *state, const embed_job *job) {
    cuda_launch(state, KERNEL_embed, blocks_for(job->x.count), 1, (kernel_argument){.job.embed = *job});
}

void cuda_map(backend_state *state, const map_job *job) {
    cuda_launch(state, KERNEL_map, blocks_for(job->count), 1, (kernel_argument){.job.map = *job});
}

void cuda_mix(backend_state *state, const mix_job *job) {
    cuda_launch(state, KERNEL_mix, blocks_for(job->count), 1, (kernel_argument){.job.mix = *job});
}

void cuda_move(backend_state *state, const move_job *job) {
    cuda_launch(state, KERNEL_move, blocks_for(job->matrix.rows * move_columns(job)), 1,
                (kernel_argument){.job.move = *job});
}

void cuda_combine(backend_state *state, block out, block in, combine_mode mode) {
    cuda_launch(state, KERNEL_combine, blocks_for(out.rows), ceil_div(out.columns, 8),
                (kernel_argument){.job.combine = {out, in, mode}});
}

void cuda_rotate(backend_state *state, const rotate_job *job) {
    cuda_launch(state, KERNEL_rotate, blocks_for(job->l.rows), 1, (kernel_argument){.job.rotate = *job});
}

void cuda_fill(backend_state *state, const fill_job *job) {
    cuda_launch(state, job->out.single ? KERNEL_fill_single : KERNEL_fill_double,
                ceil_div(job->a.count, TILE_SIDE), ceil_div(job->b.count, TILE_SIDE),
                (kernel_argument){.job.fill = *job});
}

void cuda_fold(backend_state *state, fold_job job) {
    cuda_launch(state, KERNEL_fold, blocks_for(job.rows), job.outputs, (kernel_argument){.job.fold = job});
}

int cuda_fill_custom(backend_state *state, const fill_job *job, int inputs, acgp_kernel_fn fill, void *user) {
    acgp_kernel_block request = kernel_block_of(job, inputs, ACGP_DEVICE, state->stream);
    state->queued = true;
    return fill(user, &request);
}

int64_t cuda_column_blocks(const backend_state *state, int64_t row_blocks, int64_t columns,
                           int64_t slice_bytes) {
    return max64(1, min64(min64(ceil_div(columns, TILE_SIDE), BUSY_BLOCKS / row_blocks),
                          cuda_share(state, PARTIAL_BYTES) / GROUPS / slice_bytes));
}

void cuda_contract(backend_state *state, const contract_job *job) {
    int64_t rows = job->a.count, outputs = contract_outputs(&job->term, job->by),
            row_blocks = ceil_div(rows, TILE_SIDE);
    int64_t slice_bytes = max64(1, outputs) * rows * (int64_t)sizeof(double);
    int64_t column_blocks = cuda_column_blocks(state, row_blocks, job->b.count, slice_bytes);
    double *partial = cuda_workspace(state, column_blocks * GROUPS * slice_bytes);
    cuda_launch(state, job->single ? KERNEL_contract_single : KERNEL_contract_double, row_blocks,
                column_blocks, (kernel_argument){.job.contract = *job, .partial = partial});
    cuda_fold(state, (fold_job){.partial = partial,
                                .in = job->out,
                                .out = job->out,
                                .rows = rows,
                                .ld = job->ld,
                                .outputs = outputs,
                                .slices = column_blocks * GROUPS,
                                .sign = 1});
}

void cuda_project(backend_state *state, const project_job *job) {
    int64_t rows = job->t.rows, slices = min64(MAX_SLICES, job->t.columns / COLUMNS_PER_SLICE + 1);
    double *partial = cuda_workspace(state, 3 * slices * rows * sizeof(double));
    if (!partial)
        return;
    cuda_launch(state, KERNEL_project, blocks_for(rows), slices,
                (kernel_argument){.job.project = *job, .partial = partial});
    cuda_fold(state, (fold_job){.partial = partial,
                                .in = job->variance_in,
                                .out = job->variance,
                                .rows = rows,
                                .ld = 0,
                                .outputs = 1,
                                .slices = slices,
                                .sign = -1});
    cuda_fold(state, (fold_job){.partial = partial + slices * rows,
                                .in = job->residual_in,
                                .out = job->residual,
                                .rows = rows,
                                .ld = 0,
                                .outputs = 1,
                                .slices = slices,
                                .sign = -1});
    if (job->neighbour)
        cuda_fold(state, (fold_job){.partial = partial + 2 * slices * rows,
                                    .in = job->neighbour,
                                    .out = job->neighbour,
                                    .rows = rows,
                                    .ld = 0,
                                    .outputs = 1,
                                    .slices = slices,
                                    .sign = -1});
}

void cuda_sums(backend_state *state, const sums_job *job) {
    cuda_launch(state, KERNEL_sums, 1, 1, (kernel_argument){.job.sums = *job});
}

void cuda_seek(backend_state *state, const seek_job *job) {
    cuda_launch(state, KERNEL_seek, ceil_div(job->workers, SEEKING_THREADS), 1,
                (kernel_argument){.job.seek = *job});
}

void cuda_group_fill(backend_state *state, const fill_job *job, group_batch batch) {
    cuda_launch(state, KERNEL_group_fill, blocks_for(batch.count * group_fill_entries(job)), 1,
                (kernel_argument){.job.fill = *job, .batch = batch});
}

void cuda_group_contract(backend_state *state, const contract_job *job, group_batch batch) {
    cuda_launch(state, KERNEL_group_contract, blocks_for(batch.count * job->a.count), 1,
                (kernel_argument){.job.contract = *job, .batch = batch});
}

void cuda_group_step(backend_state *state, const group_step_job *job) {
    cuda_launch(state, KERNEL_group_step, blocks_for(job->count * group_step_parts(&job->layout, job->step)),
                1, (kernel_argument){.job.group_step = *job});
}

void cuda_group_pointers(backend_state *state, const pointers_job *job) {
    cuda_launch(state, KERNEL_group_pointers, blocks_for(job->count), 1,
                (kernel_argument){.job.pointers = *job});
}
