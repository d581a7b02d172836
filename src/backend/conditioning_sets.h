/* Which rows a block or a point is conditioned on.
 *
 * Most are the nearest, shared among the kernel's metrics. The others are the nearest among ever fewer of the
 * rows, and so ever further away. They serve long scales, linear and constant terms, and points in a gap of
 * the data. */
#ifndef ACGP_BACKEND_CONDITIONING_SETS_H
#define ACGP_BACKEND_CONDITIONING_SETS_H

#include "backend/search.h"

/* Each level gives an eighth of the conditioning rows, from a sixteenth of the rows of the level before. */
enum { COARSE_LEVELS = 2, COARSE_SHARE = 8, THINNING = 4 };

/* Each of `queries` gets `count` rows, and -1 where there are no more. A query is a point, which leaves out
 * the row `which` unless that is -1; or it is the block `which`, whose neighbours are of earlier turns and
 * are followed by its own rows. */
typedef struct {
    const forest *forests; /* the first has the blocks */
    int forest_count, count;
    bool of_blocks;
    int features; /* of a point: those of each forest in turn */

    int64_t queries;
    const double *at; /* the features of each point, or of each of a block's BLOCK_ROWS places */
    const int32_t *which;
    int32_t *conditioning_set;
    char *scratch; /* choice_bytes for each worker */
    int64_t workers;
} seek_job;

PORTABLE int seek_conditioning_set(const seek_job *job) {
    return job->count + (job->of_blocks ? BLOCK_ROWS : 0);
}

PORTABLE int64_t seek_doubles(const seek_job *job) {
    return (int64_t)job->features * (job->of_blocks ? BLOCK_ROWS : 1);
}

typedef struct {
    const seek_job *job;
    const double *at;
    int32_t which, before;
    row_set taken;
    int32_t *conditioning_set, *lists;
    int count;
    candidate *found;
} choice;

PORTABLE uint32_t choice_set_room(int count) {
    uint32_t room = 8;
    while (room <= 4 * (uint32_t)count + 4)
        room *= 2;
    return room;
}

PORTABLE int64_t choice_bytes(const seek_job *job) {
    return search_scratch_bytes(job->count) +
           (int64_t)sizeof(int32_t) *
               (choice_set_room(job->count) + (job->of_blocks ? (job->count + 2) * BLOCK_ROWS : 0));
}

PORTABLE choice choice_begin(const seek_job *job, const double *at, int32_t which, int32_t *conditioning_set,
                             char *scratch) {
    uint32_t room = choice_set_room(job->count);
    int32_t *slots = (int32_t *)(scratch + search_scratch_bytes(job->count));
    choice c = {job,
                at,
                which,
                LAST_TURN,
                {slots, room - 1},
                conditioning_set,
                slots + room,
                0,
                (candidate *)scratch};
    for (uint32_t i = 0; i < room; i++)
        slots[i] = 0;
    for (int i = 0; i < seek_conditioning_set(job); i++)
        conditioning_set[i] =
            i < job->count ? -1 : job->forests->row[(int64_t)which * BLOCK_ROWS + i - job->count];
    if (job->of_blocks)
        c.before = job->forests->turn[(int64_t)which * BLOCK_ROWS];
    else if (which >= 0)
        row_set_add(c.taken, which);
    return c;
}

PORTABLE void choice_take(choice *c, int32_t row) {
    row_set_add(c->taken, row);
    c->conditioning_set[c->count++] = row;
}

/* A choice takes a step for each metric, one for each coarse level, and one for whatever those could not
 * fill. */
PORTABLE int choice_steps(const seek_job *job) {
    return job->forest_count + COARSE_LEVELS + 1;
}

PORTABLE query choice_query(const choice *c, int step) {
    const seek_job *job = c->job;
    int forests = (int)max64(1, job->forest_count);
    int level = step - forests + 1, coarse = job->count / COARSE_SHARE, index = 0;
    query q = {job->forests, c->at, c->before, job->count - c->count, c->taken};
    if (level <= 0) {
        index = step;
        q.count = (job->count - COARSE_LEVELS * coarse) * (step + 1) / forests - c->count;
    } else if (level <= COARSE_LEVELS) {
        int64_t turns = min64(c->before, job->forests->blocks);
        index = level % forests;
        q.before = (int32_t)min64(turns, max64(1, turns >> THINNING * level));
        q.count = coarse;
    }
    for (; index > 0; index--)
        q.at += q.trees++->metric.count;
    return q;
}

/* A block's rows take their nearest in turn, so that none goes without. Their lists overlap, and so are
 * made longer until they are enough. */
PORTABLE void choice_take_in_turn(choice *c, query q) {
    const int32_t *own = c->conditioning_set + c->job->count;
    const double *at = q.at;
    int wanted = c->count + q.count;
    for (int share = 6, before = -1; c->count < wanted && c->count > before;
         share = (int)max64(1, share / 3)) {
        before = c->count;
        q.count = (int)ceil_div(wanted - c->count, share);
        ROLLED
        for (int i = 0; i < BLOCK_ROWS; i++) {
            q.at = at + (int64_t)i * c->job->features;
            int found = own[i] < 0 ? 0 : forest_search(q, c->found);
            sort_by_distance(c->found, found);
            for (int k = 0; k < q.count; k++)
                c->lists[k * BLOCK_ROWS + i] = k < found ? c->found[k].index : -1;
        }
        for (int k = 0; k < q.count * BLOCK_ROWS && c->count < wanted; k++)
            if (c->lists[k] >= 0 && !row_set_has(c->taken, c->lists[k]))
                choice_take(c, c->lists[k]);
    }
}

PORTABLE void choice_complete(choice *c) {
    ROLLED
    for (int step = 0; step < choice_steps(c->job); step++) {
        query q = choice_query(c, step);
        if (c->job->of_blocks && step < c->job->forest_count) {
            choice_take_in_turn(c, q);
            continue;
        }
        for (int i = 0, found = forest_search(q, c->found); i < found; i++)
            choice_take(c, c->found[i].index);
    }
}

PORTABLE void seek_share(const seek_job *job, int64_t worker) {
    for (int64_t i = worker; i < job->queries; i += job->workers) {
        choice c = choice_begin(job, job->at + i * seek_doubles(job), job->which[i],
                                job->conditioning_set + i * seek_conditioning_set(job),
                                job->scratch + worker * choice_bytes(job));
        choice_complete(&c);
    }
}

#endif
