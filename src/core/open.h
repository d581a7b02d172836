/* The one place that knows which back ends there are. */
#ifndef ACGP_OPEN_H
#define ACGP_OPEN_H

#include "backend/engine.h"

typedef struct {
    const char *vector_path;
    char cuda_unavailable[768]; /* why auto passed CUDA over, or "" */
} opening;

/* If the back end cannot be had, there is a fault and the engine has no table. */
opening open_backend(engine *e, acgp_backend wanted, const backend_settings *settings);

#endif
