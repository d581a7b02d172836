#ifndef ACGP_CPU_GROUPS_H
#define ACGP_CPU_GROUPS_H

#include "cpu/state.h"

void cpu_groups(backend_state *state, const group_job *job);

#endif
