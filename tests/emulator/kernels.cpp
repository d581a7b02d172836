/* The product's own kernels, compiled for the host. */
#include "threads.h"

#include "cuda/kernels.cu"
