#include "base/team.h"

#include "base/subnormals.h"

#include <sched.h>
#include <signal.h>

/* Steps follow each other within microseconds, so a waiting thread yields for a while before it sleeps. */
enum { YIELDS_BEFORE_SLEEP = 4000 };

static void run_tasks(team *t) {
    unsigned mode = subnormals_flush();
    for (int64_t index; (index = atomic_fetch_add(&t->next, 1)) < t->count;)
        t->task(t->work, index, t->count);
    subnormals_restore(mode);
}

static void await(team *t, atomic_int *counter, int value) {
    for (int i = 0; i < YIELDS_BEFORE_SLEEP; i++) {
        if (atomic_load(counter) == value)
            return;
        sched_yield();
    }
    pthread_mutex_lock(&t->lock);
    while (atomic_load(counter) != value)
        pthread_cond_wait(&t->changed, &t->lock);
    pthread_mutex_unlock(&t->lock);
}

static void announce(team *t) {
    pthread_mutex_lock(&t->lock);
    pthread_cond_broadcast(&t->changed);
    pthread_mutex_unlock(&t->lock);
}

static void *worker(void *argument) {
    team *t = argument;
    for (int round = 1;; round++) {
        await(t, &t->round, round);
        if (!t->task)
            return NULL;
        run_tasks(t);
        if (atomic_fetch_sub(&t->working, 1) == 1)
            announce(t);
    }
}

/* If a thread cannot be had, the others do its share. Signals stay with the caller's threads. */
static void start_workers(team *t) {
    sigset_t all, saved;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &saved);
    while (t->started < t->size - 1 && pthread_create(&t->workers[t->started], NULL, worker, t) == 0)
        t->started++;
    pthread_sigmask(SIG_SETMASK, &saved, NULL);
}

static void start_round(team *t) {
    atomic_store(&t->working, t->started);
    atomic_fetch_add(&t->round, 1);
    announce(t);
}

void team_begin(team *t, int size) {
    *t = (team){.size = size < MAX_THREADS ? size : MAX_THREADS,
                .lock = PTHREAD_MUTEX_INITIALIZER,
                .changed = PTHREAD_COND_INITIALIZER};
}

void team_end(team *t) {
    t->task = NULL;
    start_round(t);
    for (int i = 0; i < t->started; i++)
        pthread_join(t->workers[i], NULL);
}

void team_run(team *t, task_fn task, const void *work, int64_t count) {
    bool parallel = count > 1 && t->size > 1;
    t->task = task;
    t->work = work;
    t->count = count;
    atomic_store(&t->next, 0);
    if (parallel && atomic_load(&t->round) == 0)
        start_workers(t);
    if (parallel)
        start_round(t);
    run_tasks(t);
    if (parallel)
        await(t, &t->working, 0);
}

int team_share(const team *t, double flops) {
    double threads = flops / 4e5;
    return threads < 1 ? 1 : threads < t->size ? (int)threads : t->size;
}
