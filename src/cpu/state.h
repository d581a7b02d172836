#ifndef ACGP_CPU_STATE_H
#define ACGP_CPU_STATE_H

#include "backend/backend.h"
#include "base/team.h"
#include "cpu/vector.h"

struct backend_state {
    const backend_settings *settings;
    const vector_path *path;
    int default_threads;
    bool advised; /* the warnings about OpenBLAS are given once */
    team team;
    double *work_memory; /* for groups and tiles, kept until the call ends */
    size_t work_doubles;
};

#endif
