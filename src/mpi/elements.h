/* The back end's element-by-element work: each rank does its own tiles with the CPU back end's code, and sums
 * are all-reduced. */
#ifndef ACGP_MPI_ELEMENTS_H
#define ACGP_MPI_ELEMENTS_H

#include "mpi/state.h"

void mpi_copy(backend_state *state, const copy_job *job);
void mpi_map(backend_state *state, const map_job *job);
void mpi_embed(backend_state *state, const embed_job *job);
void mpi_move(backend_state *state, const move_job *job);
void mpi_combine(backend_state *state, block out, block in, combine_mode mode);
void mpi_fill(backend_state *state, const fill_job *job);
int mpi_fill_custom(backend_state *state, const fill_job *job, int inputs, acgp_kernel_fn fill, void *user);
void mpi_contract(backend_state *state, const contract_job *job);
void mpi_project(backend_state *state, const project_job *job);
void mpi_groups(backend_state *state, const group_job *job);
void mpi_run_on_host(backend_state *state, task_fn task, const void *work, int64_t count);
void mpi_agree_on_most(backend_state *state, double *value);
void mpi_sums(backend_state *state, const sums_job *job);
void mpi_rotate(backend_state *state, const rotate_job *job);
void mpi_mix(backend_state *state, const mix_job *job);

#endif
