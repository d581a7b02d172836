/* The back end's element-by-element work: launches of the kernels in kernels.cu. */
#ifndef ACGP_CUDA_ELEMENTS_H
#define ACGP_CUDA_ELEMENTS_H

#include "cuda/state.h"

bool cuda_reaches(backend_state *state, const void *memory);
void cuda_gather(backend_state *state, const gather_job *job);
void cuda_map(backend_state *state, const map_job *job);
void cuda_embed(backend_state *state, const embed_job *job);
void cuda_move(backend_state *state, const move_job *job);
void cuda_combine(backend_state *state, block out, block in, combine_mode mode);
void cuda_fill(backend_state *state, const fill_job *job);
int cuda_fill_custom(backend_state *state, const fill_job *job, int inputs, acgp_kernel_fn fill, void *user);
void cuda_contract(backend_state *state, const contract_job *job);
void cuda_project(backend_state *state, const project_job *job);
void cuda_sums(backend_state *state, const sums_job *job);
void cuda_seek(backend_state *state, const seek_job *job);
void cuda_group_fill(backend_state *state, const fill_job *job, group_batch batch);
void cuda_group_contract(backend_state *state, const contract_job *job, group_batch batch);
void cuda_group_step(backend_state *state, const group_step_job *job);
void cuda_group_pointers(backend_state *state, const pointers_job *job);

/* The most workspace for sums in slices. */
enum { PARTIAL_BYTES = 1 << 25 };

void cuda_launch(backend_state *state, kernel_id id, int64_t blocks_x, int64_t blocks_y,
                 kernel_argument argument);
void cuda_fold(backend_state *state, fold_job job);
/* Along the grid's y: enough to fill a large card, within that workspace. */
int64_t cuda_column_blocks(const backend_state *state, int64_t row_blocks, int64_t columns,
                           int64_t slice_bytes);
void cuda_rotate(backend_state *state, const rotate_job *job);
void cuda_mix(backend_state *state, const mix_job *job);

#endif
