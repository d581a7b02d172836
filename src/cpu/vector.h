/* The loops over matrix elements. vector.c is compiled once for each instruction set. */
#ifndef ACGP_CPU_VECTOR_H
#define ACGP_CPU_VECTOR_H

#include "backend/jobs.h"

typedef struct {
    const char *name;
    void (*fill)(const fill_job *job);
    void (*contract)(const contract_job *job);
    /* Rows first..end of the job. */
    void (*project)(const project_job *job, int64_t first, int64_t end);
} vector_path;

extern const vector_path vector_avx512, vector_avx2, vector_portable;

#endif
