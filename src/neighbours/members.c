/* Which rows a block or a point is conditioned on.
 *
 * Most are the nearest, shared among the kernel's metrics. The others are the nearest among ever fewer of the
 * rows, and so ever further away. They serve long scales, linear and constant terms, and points in a gap of
 * the data. */
#include "neighbours/neighbourhood.h"

#include <stdlib.h>

/* Each level gives an eighth of the members, from a sixteenth of the rows of the level before. */
enum { COARSE_LEVELS = 2, COARSE_SHARE = 8, THINNING = 4 };

typedef struct {
    const neighbourhood *neighbourhood;
    row_set taken;
    int32_t *members, *lists;
    int count;
    void *search;
} choice;

static uint32_t set_room(int count) {
    return 4U << (32 - __builtin_clz((unsigned)count + 1));
}

static size_t own_bytes(int count) {
    return (set_room(count) + (size_t)(count + 2) * BLOCK_ROWS) * sizeof(int32_t);
}

size_t neighbourhood_scratch_bytes(const neighbourhood *n, int count) {
    size_t most = 0;
    for (int i = 0; i < n->forest_count; i++)
        most = (size_t)max64((int64_t)most, (int64_t)forest_scratch_bytes(&n->forests[i], count));
    return own_bytes(count) + most;
}

static choice begin(const neighbourhood *n, int count, int32_t *members, void *scratch) {
    choice c = {.neighbourhood = n,
                .taken = {scratch, set_room(count) - 1},
                .members = members,
                .search = (char *)scratch + own_bytes(count)};
    c.lists = c.taken.slots + set_room(count);
    memset(c.taken.slots, 0, set_room(count) * sizeof(int32_t));
    for (int i = 0; i < count; i++)
        members[i] = -1;
    return c;
}

static void take(choice *c, int32_t row) {
    row_set_add(&c->taken, row);
    c->members[c->count++] = row;
}

static void take_nearest(choice *c, const forest *t, query q) {
    q.taken = &c->taken;
    int found = forest_search(t, &q, c->search);
    for (int i = 0; i < found; i++)
        take(c, ((const candidate *)c->search)[i].index);
}

static int coarse_count(int count) {
    return COARSE_LEVELS * (count / COARSE_SHARE);
}

static void take_coarse(choice *c, query q, int count) {
    const neighbourhood *n = c->neighbourhood;
    int64_t turns = min64(q.before, n->forests[0].blocks);
    q.count = count / COARSE_SHARE;
    for (int level = 1; level <= COARSE_LEVELS; level++) {
        q.before = (int32_t)min64(turns, max64(1, turns >> THINNING * level));
        take_nearest(c, &n->forests[level % n->forest_count], q);
    }
}

/* How many of the nearest a metric is to bring the members up to. */
static int fine_count(const choice *c, int metric, int count) {
    return (count - coarse_count(count)) * (metric + 1) / c->neighbourhood->forest_count;
}

void neighbours_of_point(const neighbourhood *n, const double *x, int64_t stride, int32_t itself, int count,
                         int32_t *members, void *scratch) {
    choice c = begin(n, count, members, scratch);
    query q = {.x = x, .stride = stride, .before = INT32_MAX};
    if (itself >= 0)
        row_set_add(&c.taken, itself);
    for (int i = 0; i < n->forest_count; i++) {
        q.count = fine_count(&c, i, count) - c.count;
        take_nearest(&c, &n->forests[i], q);
    }
    take_coarse(&c, q, count);
    q.count = count - c.count;
    take_nearest(&c, n->forests, q);
}

/* The block's rows take their nearest in turn, so that none goes without. Their lists overlap, and so are
 * made longer until they are enough. */
static void take_in_turn(choice *c, const forest *t, const int32_t *own, query q, int wanted) {
    const double *columns = c->neighbourhood->data->x.values;
    q.taken = &c->taken;
    q.sorted = true;
    for (int share = 6, before = -1; c->count < wanted && c->count > before; share = max64(1, share / 3)) {
        before = c->count;
        q.count = (int)ceil_div(wanted - c->count, share);
        for (int i = 0; i < BLOCK_ROWS; i++) {
            q.x = columns + max64(0, own[i]);
            int found = own[i] < 0 ? 0 : forest_search(t, &q, c->search);
            for (int k = 0; k < q.count; k++)
                c->lists[k * BLOCK_ROWS + i] = k < found ? ((const candidate *)c->search)[k].index : -1;
        }
        for (int at = 0; at < q.count * BLOCK_ROWS && c->count < wanted; at++)
            if (c->lists[at] >= 0 && !row_set_has(&c->taken, c->lists[at]))
                take(c, c->lists[at]);
    }
}

void neighbours_of_block(const neighbourhood *n, int64_t index, int count, int32_t *members, void *scratch) {
    choice c = begin(n, count, members, scratch);
    const int32_t *own =
        memcpy(members + count, n->forests[0].row + index * BLOCK_ROWS, BLOCK_ROWS * sizeof *own);
    query q = {.x = (const double *)n->data->x.values + own[0],
               .stride = n->data->rows,
               .before = n->forests[0].turn[index * BLOCK_ROWS]};
    for (int i = 0; i < n->forest_count; i++)
        take_in_turn(&c, &n->forests[i], own, q, fine_count(&c, i, count));
    take_coarse(&c, q, count);
    q.count = count - c.count;
    take_nearest(&c, n->forests, q);
}

typedef struct {
    const neighbourhood *neighbourhood;
    int64_t first, blocks;
    int count;
    int32_t *members;
    char *scratch;
    size_t scratch_bytes;
} block_search;

static void search_task(const void *work, int64_t task, int64_t tasks) {
    const block_search *s = work;
    for (int64_t i = task; i < s->blocks; i += tasks)
        neighbours_of_block(s->neighbourhood, s->first + i, s->count,
                            s->members + i * (s->count + BLOCK_ROWS), s->scratch + task * s->scratch_bytes);
}

void neighbours_of_blocks(const neighbourhood *n, int64_t first, int64_t blocks, int count,
                          int32_t *members) {
    engine *e = n->engine;
    int64_t tasks = min64(blocks, max64(16, e->traits.threads));
    block_search s = {n,     first,   blocks,
                      count, members, .scratch_bytes = neighbourhood_scratch_bytes(n, count)};
    s.scratch = e->fault->status ? NULL : host_alloc(e->fault, tasks, s.scratch_bytes);
    RUN(e, run_on_host, search_task, &s, tasks);
    free(s.scratch);
}
