/* What the operating system lets this process use. */
#ifndef ACGP_MACHINE_H
#define ACGP_MACHINE_H

#include <stdint.h>

/* The CPUs in the affinity mask, or fewer under a cgroup quota, OPENBLAS_NUM_THREADS or OMP_NUM_THREADS. */
int machine_threads(void);
/* The least of the free memory, the room under every enclosing cgroup's limit, and the room under rlimits. */
uint64_t machine_free_bytes(int threads);
/* The same without rlimits, reading /proc and /sys beneath `root`. */
uint64_t machine_free_bytes_under(const char *root);

#endif
