/* The trees in which the nearest earlier rows are sought, by the host or by a device.
 * solvers/vecchia/forest.h builds them.
 *
 * The rows are shuffled and cut at N/2, N/4 and so on, so that the coarse scales come first. Each piece has a
 * k-d tree, whose leaves are blocks of BLOCK_ROWS nearby rows, and a piece's blocks take their turns in
 * random order. A node knows the earliest turn beneath it, so a search never enters what comes too late. */
#ifndef ACGP_BACKEND_TREES_H
#define ACGP_BACKEND_TREES_H

#include "base/portable.h"

enum { BLOCK_ROWS = 32, MOST_TREES = 32, LAST_TURN = 0x7fffffff };

typedef struct metric {
    int count;
    struct feature *features; /* on the host, and to be freed */
} metric;

typedef struct {
    int32_t earliest;
    int32_t leaf, leaves; /* the first beneath it, and how many */
} tree_node;

typedef struct {
    struct metric metric;
    int64_t rows, blocks;
    int tree_count;
    /* In leaves. A tree's nodes start at twice that, parents before children. */
    int32_t tree_start[MOST_TREES + 1];
    tree_node *nodes;
    double *boxes;    /* for each node, the least and then the greatest of each feature */
    double *features; /* for each leaf, BLOCK_ROWS of each feature */
    int32_t *row;     /* for each place in the leaves; -1 past the last row */
    int32_t *turn;    /* likewise, and LAST_TURN there */
} forest;

PORTABLE int32_t right_child(const forest *t, int32_t id) {
    return id + 2 * (t->nodes[id].leaves / 2);
}

/* Never fused, so that a device breaks ties as the host does. */
PORTABLE double plus_square(double sum, double difference) {
#ifdef __CUDA_ARCH__
    return __dadd_rn(sum, __dmul_rn(difference, difference));
#else
    return sum + difference * difference;
#endif
}

#endif
