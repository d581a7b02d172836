#include "base/blas_gate.h"

#include "base/text.h"

#include <cblas.h>
#include <dlfcn.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

struct blas_gate {
    char description[256];
    int width;
    sem_t places;
    pthread_mutex_t lock;
    atomic_int holders;
    int callers_threads;
    /* The OpenMP build takes its count from the calling thread's, so there only that is changed. */
    int (*get_openmp_threads)(void);
    void (*set_openmp_threads)(int);
};

static blas_gate own;
static _Atomic(blas_gate *) adopted;

/* A serial build has no locks unless it was asked for them, and does not say. A threaded one has twice
 * MAX_THREADS buffers, or 50 if that is more, and its own threads may hold MAX_THREADS of them. */
int blas_gate_width(const char *description, int threading) {
    const char *key = "MAX_THREADS=", *found = strstr(description, key);
    int most = found ? (int)strtol(found + strlen(key), NULL, 10) : 25;
    return threading == OPENBLAS_SEQUENTIAL ? 1 : most > 25 ? most : 50 - most;
}

/* The threads that were inside at a fork do not exist in the child. */
static void empty_gate(void) {
    sem_init(&own.places, 0, own.width);
    pthread_mutex_init(&own.lock, NULL);
}

/* openblas_get_config rewrites a static buffer, so two threads must not call it at once. */
static void build_gate(void) {
    text_format(own.description, sizeof own.description, "%s", openblas_get_config());
    own.width = blas_gate_width(own.description, openblas_get_parallel());
    if (openblas_get_parallel() == OPENBLAS_OPENMP) {
        *(void **)&own.get_openmp_threads = dlsym(RTLD_DEFAULT, "omp_get_max_threads");
        *(void **)&own.set_openmp_threads = dlsym(RTLD_DEFAULT, "omp_set_num_threads");
    }
    empty_gate();
    pthread_atfork(NULL, NULL, empty_gate);
}

blas_gate *blas_gate_of_process(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    blas_gate *shared = atomic_load(&adopted);
    if (shared)
        return shared;
    pthread_once(&once, build_gate);
    return &own;
}

void blas_gate_adopt(blas_gate *shared) {
    atomic_store(&adopted, shared);
}

const char *blas_description(void) {
    return blas_gate_of_process()->description;
}

void blas_gate_hold(int change) {
    blas_gate *gate = blas_gate_of_process();
    if (gate->get_openmp_threads) {
        gate->holders += change;
        return;
    }
    pthread_mutex_lock(&gate->lock);
    if (gate->holders == 0)
        gate->callers_threads = openblas_get_num_threads();
    gate->holders += change;
    openblas_set_num_threads(gate->holders ? 1 : gate->callers_threads);
    pthread_mutex_unlock(&gate->lock);
}

int blas_gate_enter(void) {
    blas_gate *gate = blas_gate_of_process();
    while (sem_wait(&gate->places) != 0) /* a signal came */
        continue;
    int threads = gate->get_openmp_threads && gate->holders ? gate->get_openmp_threads() : 1;
    if (threads > 1)
        gate->set_openmp_threads(1);
    return threads;
}

void blas_gate_leave(int ticket) {
    blas_gate *gate = blas_gate_of_process();
    if (ticket > 1)
        gate->set_openmp_threads(ticket);
    sem_post(&gate->places);
}
