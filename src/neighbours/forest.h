/* The search for the nearest earlier rows, which no packaged library offers.
 *
 * The rows are shuffled and cut at N/2, N/4 and so on, so that the coarse scales come first. Each piece has a
 * k-d tree, whose leaves are blocks of BLOCK_ROWS nearby rows, and a piece's blocks take their turns in
 * random order. A node knows the earliest turn beneath it, so a search never enters what comes too late. */
#ifndef ACGP_FOREST_H
#define ACGP_FOREST_H

#include "backend/engine.h"
#include "neighbours/least.h"
#include "neighbours/metric.h"

enum { BLOCK_ROWS = 32, MOST_TREES = 32 };

typedef struct {
    int32_t earliest;
    int32_t leaf, leaves; /* the first beneath it, and how many */
} tree_node;

typedef struct {
    metric metric;
    int64_t rows, blocks;
    int tree_count;
    int32_t tree_start[MOST_TREES +
                       1]; /* in leaves. A tree's nodes start at twice that, parents before children */
    tree_node *nodes;
    double *boxes;    /* for each node, the least and then the greatest of each feature */
    double *features; /* for each leaf, BLOCK_ROWS of each feature */
    int32_t *row;     /* for each place in the leaves; -1 past the last row */
    int32_t *turn;    /* likewise, and the greatest integer there */
} forest;

/* Takes the metric over. `columns` are `rows` long. The turns are its own blocks', unless they are to be
 * those of another forest of the same rows. Safe to close after a failure. */
void forest_open(forest *t, engine *e, metric m, const double *columns, int64_t rows, uint64_t seed,
                 const forest *turns);
void forest_close(forest *t);

/* A set of rows, which grows to at most half of its room. */
typedef struct {
    int32_t *slots;
    uint32_t mask;
} row_set;

bool row_set_has(const row_set *set, int32_t row);
void row_set_add(row_set *set, int32_t row);

typedef struct {
    const double *x; /* input d is x[d * stride] */
    int64_t stride;
    int32_t before; /* the turn that rows have to precede */
    int count;
    const row_set *taken;
    bool sorted;
} query;

size_t forest_scratch_bytes(const forest *t, int count);
/* The nearest rows that are not taken, as many as there are up to the count. They are at the start of the
 * scratch. In many dimensions the search is cut short, and they are only near. */
int forest_search(const forest *t, const query *q, void *scratch);

#endif
