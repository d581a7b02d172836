/* The back end's element-by-element work, shared out among a team where that pays. */
#ifndef ACGP_CPU_ELEMENTS_H
#define ACGP_CPU_ELEMENTS_H

#include "cpu/state.h"

void cpu_copy(backend_state *state, const copy_job *job);
void cpu_map(backend_state *state, const map_job *job);
void cpu_embed(backend_state *state, const embed_job *job);
void cpu_move(backend_state *state, const move_job *job);
void cpu_combine(backend_state *state, block out, block in, combine_mode mode);
void cpu_fill(backend_state *state, const fill_job *job);
int cpu_fill_custom(backend_state *state, const fill_job *job, int inputs, acgp_kernel_fn fill, void *user);
void cpu_contract(backend_state *state, const contract_job *job);
void cpu_project(backend_state *state, const project_job *job);
void cpu_sums(backend_state *state, const sums_job *job);
void cpu_rotate(backend_state *state, const rotate_job *job);
void cpu_mix(backend_state *state, const mix_job *job);

#endif
