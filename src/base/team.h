/* The threads of one public call.
 *
 * They start at its first parallel step and end with it, so nothing outlives a call and fork() is safe. BLAS
 * runs single-threaded inside them: one pool, which also makes the kernel blocks. */
#ifndef ACGP_TEAM_H
#define ACGP_TEAM_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* As many as the usual builds of OpenBLAS serve at once. */
enum { MAX_THREADS = 64 };

typedef void (*task_fn)(const void *work, int64_t index, int64_t count);

typedef struct {
    int size, started;
    pthread_t workers[MAX_THREADS];
    pthread_mutex_t lock;
    pthread_cond_t changed;
    atomic_int round, working;
    atomic_int_fast64_t next;
    task_fn task; /* NULL tells the workers to end */
    const void *work;
    int64_t count;
} team;

void team_begin(team *t, int size);
void team_end(team *t);
/* Runs task(work, i, count) for every i below count, with subnormals flushed to zero, and waits. */
void team_run(team *t, task_fn task, const void *work, int64_t count);
/* How many threads are worth waking for so many floating-point operations. */
int team_share(const team *t, double flops);

/* Where part `index` of `count` starts, on a whole number of vectors. */
static inline int64_t part_start(int64_t length, int64_t index, int64_t count) {
    return index == count ? length : (length * index / count) / 16 * 16;
}

#endif
