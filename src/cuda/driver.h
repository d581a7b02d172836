/* The calling thread's CUDA context, through the driver.
 *
 * cudaGetDevice says 0 on a thread that has no context, and cudaSetDevice(0) then makes one there, which
 * takes memory on a GPU that may be someone else's. So the runtime's device is never set. */
#ifndef ACGP_CUDA_DRIVER_H
#define ACGP_CUDA_DRIVER_H

#include "cuda/state.h"

/* Chooses state->context: the thread's present one if it is on state->device, or else that device's primary
 * one. */
bool driver_open(backend_state *state);
/* Whether the same one would be chosen for the current device. */
bool driver_is_current(backend_state *state);
/* Makes it current, and then what was current before, which may be none. */
bool driver_enter(backend_state *state);
void driver_leave(backend_state *state);

#endif
