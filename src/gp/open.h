/* The one place that knows which back ends there are. */
#ifndef ACGP_GP_OPEN_H
#define ACGP_GP_OPEN_H

#include "backend/engine.h"

typedef struct {
    char text[768];
} open_failure;

const char *open_vector_path(void);
/* Of any but auto. If the back end cannot be had, there is a fault and the engine has no table. */
void open_backend(engine *e, acgp_backend wanted, const backend_settings *settings);
/* For auto. If CUDA cannot be had there is no fault, but a warning where a GPU was to be expected. Returns
 * why not, or "". */
open_failure open_cuda_if_there(engine *e, const backend_settings *settings);

#endif
