#ifndef ACGP_CPU_BACKEND_H
#define ACGP_CPU_BACKEND_H

#include "backend/backend.h"

extern const backend cpu_backend;

/* The name of the vector code that a context opened now would run. */
const char *cpu_vector_path(void);

#endif
