/* The way into OpenBLAS, whose settings and work buffers belong to the whole process. Every call to it, from
 * any context, stands between blas_gate_enter and blas_gate_leave. */
#ifndef ACGP_BLAS_GATE_H
#define ACGP_BLAS_GATE_H

typedef struct blas_gate blas_gate;

/* OpenBLAS's version and build options. */
const char *blas_description(void);
/* How many calls a build can serve at once, from its description and from openblas_get_parallel(). */
int blas_gate_width(const char *description, int threading);

/* A plug-in has its own copy of this code, and is pointed at the library's gate when it opens. */
blas_gate *blas_gate_of_process(void);
void blas_gate_adopt(blas_gate *shared);

/* OpenBLAS starts no threads of its own from the first hold (1) until the last release (-1). */
void blas_gate_hold(int change);
/* Waits for a place. What it returns goes to blas_gate_leave. */
int blas_gate_enter(void);
void blas_gate_leave(int ticket);

#endif
