/* The job that a back end gets for groups, and the method, which is written once over a few batched
 * operations. */
#ifndef ACGP_GROUP_JOB_H
#define ACGP_GROUP_JOB_H

#include "backend/groups.h"

#include <stddef.h>

/* Writes a group's rows, and whatever its caller wants back beside the results. It is called from the back
 * end's threads, each with scratch of its own that starts zeroed, and under MPI only on the rank that has the
 * group. */
typedef void (*pack_fn)(const void *user, int64_t group, double *rows, double *extras, void *scratch);

/* All but the terms' axes is on the host, and the results are there when the job returns. */
typedef struct {
    group_layout layout;
    expansion kernel;
    int64_t first, count,
        step;    /* the groups first, first + step, and so on. Only MPI gives the CPU a step above 1 */
    int64_t run; /* so many in a row are best packed by one thread; 0 is 1 */
    pack_fn pack;
    const void *user;
    size_t scratch_bytes;
    double *results; /* for each group in turn, its results and then its extras */
    int64_t pitch;
    double *information; /* of a gradient whose own rows are a multiple of 8, unless NULL: its lower triangle
                            is added to, outputs + 2 square */
} group_job;

/* How many of `count` groups a thread takes at a time. */
static inline int64_t group_run(const group_job *job, int64_t count, int64_t threads) {
    return max64(1, min64(job->run, count / threads));
}

group_layout group_lay_out(const expansion *kernel, group_task task, int neighbours, int own, int inputs,
                           int targets);

/* Each operation is given for the first of a batch's groups, and is done for all of them. */
typedef struct {
    void *self;
    void (*fill)(void *self, const fill_job *job);
    void (*contract)(void *self, const contract_job *job);
    void (*step)(void *self, group_step step);
    void (*potrf)(void *self, block a);
    /* B = B L^-1 */
    void (*solve)(void *self, block l, block b);
    /* At least the lower triangle of C = A B' */
    void (*outer)(void *self, block a, block b, block c);
    /* The group's rows of the directions = A B */
    void (*direct)(void *self, block a, block b);
} group_operations;

void groups_compute(const group_operations *ops, const group_job *job, group_place first);

#endif
