#include "solvers/vecchia/forest.h"

#include "backend/pool.h"
#include "base/least.h"

#include <stdlib.h>

/* The trees' first levels are split one tree to a thread, and what is below them one subtree to a thread. */
enum { SHARED_DEPTH = 4, SAMPLED = 48 };

typedef struct {
    forest *forest;
    const double *columns;
    candidate *places; /* each has a row, and its value on the feature that is being split */
    const int32_t *turn_of_row;
    uint64_t seed;
} builder;

static double value_at(const builder *b, const feature *f, int32_t row) {
    return feature_of(f, b->columns + row, b->forest->rows);
}

/* By the variance of a sample. The range would favour an input that is constant but for a few rows. */
static const feature *widest_feature(const builder *b, const candidate *places, int64_t count) {
    const metric *m = &b->forest->metric;
    const feature *best = m->features;
    double most = -1;
    for (const feature *f = m->features; f < m->features + m->count && m->count > 1; f++) {
        double sum = 0, squares = 0, origin = value_at(b, f, places[0].index);
        int64_t sampled = min64(count, SAMPLED);
        for (int64_t i = 0; i < sampled; i++) {
            double value = value_at(b, f, places[i * (count / sampled)].index) - origin;
            sum += value;
            squares += value * value;
        }
        if (squares - sum * sum / (double)sampled > most) {
            most = squares - sum * sum / (double)sampled;
            best = f;
        }
    }
    return best;
}

/* Splits a node's rows between its children, and goes on down for so many levels. */
static void split(const builder *b, int32_t id, int levels) {
    tree_node *nodes = b->forest->nodes, n = nodes[id];
    if (n.leaves == 1 || levels == 0)
        return;
    int32_t left = n.leaves / 2;
    candidate *places = b->places + (int64_t)n.leaf * BLOCK_ROWS;
    int64_t count = min64((int64_t)n.leaves * BLOCK_ROWS, b->forest->rows - (int64_t)n.leaf * BLOCK_ROWS);
    if (b->forest->metric.count) {
        const feature *f = widest_feature(b, places, count);
        for (int64_t i = 0; i < count; i++)
            places[i].distance = value_at(b, f, places[i].index);
        select_least(places, count, (int64_t)left * BLOCK_ROWS);
    }
    nodes[id + 1] = (tree_node){.leaf = n.leaf, .leaves = left};
    nodes[id + 2 * left] = (tree_node){.leaf = n.leaf + left, .leaves = n.leaves - left};
    split(b, id + 1, levels - 1);
    split(b, id + 2 * left, levels - 1);
}

static void fill_term(const builder *b, int tree, int32_t id) {
    forest *t = b->forest;
    tree_node *n = &t->nodes[id];
    int count = t->metric.count;
    int32_t start = t->tree_start[tree];
    int32_t turn =
        start + (int32_t)shuffle_at(shuffle_make(t->tree_start[tree + 1] - start, b->seed + tree, true),
                                    n->leaf - start);
    int64_t first = (int64_t)n->leaf * BLOCK_ROWS, rows = min64(BLOCK_ROWS, t->rows - first);
    n->earliest = LAST_TURN;
    for (int64_t i = 0; i < BLOCK_ROWS; i++) {
        t->row[first + i] = i < rows ? b->places[first + i].index : -1;
        t->turn[first + i] = i >= rows        ? LAST_TURN
                             : b->turn_of_row ? b->turn_of_row[t->row[first + i]]
                                              : turn;
        n->earliest = (int32_t)min64(n->earliest, t->turn[first + i]);
    }
    for (int k = 0; k < count; k++) {
        double *values = t->features + first * count + k * BLOCK_ROWS, least = INFINITY, most = -INFINITY;
        for (int64_t i = 0; i < rows; i++) {
            values[i] = value_at(b, &t->metric.features[k], t->row[first + i]);
            least = values[i] < least ? values[i] : least;
            most = values[i] > most ? values[i] : most;
        }
        t->boxes[2 * (int64_t)id * count + k] = least;
        t->boxes[(2 * (int64_t)id + 1) * count + k] = most;
    }
}

/* A node's box and earliest turn, from so many levels beneath it. */
static void summarise(const builder *b, int tree, int32_t id, int levels) {
    forest *t = b->forest;
    tree_node *n = &t->nodes[id];
    int64_t count = t->metric.count;
    if (levels == 0)
        return;
    if (n->leaves == 1) {
        fill_term(b, tree, id);
        return;
    }
    int32_t left = id + 1, right = right_child(t, id);
    summarise(b, tree, left, levels - 1);
    summarise(b, tree, right, levels - 1);
    n->earliest = (int32_t)min64(t->nodes[left].earliest, t->nodes[right].earliest);
    for (int64_t k = 0; k < 2 * count; k++)
        t->boxes[2 * count * id + k] =
            (k < count ? fmin : fmax)(t->boxes[2 * count * left + k], t->boxes[2 * count * right + k]);
}

/* The largest trees go first. */
static void start_tree(const void *work, int64_t index, int64_t count) {
    const builder *b = work;
    const forest *t = b->forest;
    int32_t first = t->tree_start[count - 1 - index], end = t->tree_start[count - index];
    shuffle order = shuffle_make(t->rows, b->seed, true);
    for (int64_t i = (int64_t)first * BLOCK_ROWS; i < min64((int64_t)end * BLOCK_ROWS, t->rows); i++)
        b->places[i].index = (int32_t)shuffle_at(order, i);
    t->nodes[2 * first] = (tree_node){.leaf = first, .leaves = end - first};
    split(b, 2 * first, SHARED_DEPTH);
}

static void finish_subtree(const void *work, int64_t index, int64_t count) {
    const builder *b = work;
    int tree = (int)((count - 1 - index) >> SHARED_DEPTH);
    int32_t id = 2 * b->forest->tree_start[tree];
    for (int level = 0; level < SHARED_DEPTH; level++) {
        if (b->forest->nodes[id].leaves == 1)
            return;
        id += index >> level & 1 ? 2 * (b->forest->nodes[id].leaves / 2) : 1;
    }
    split(b, id, -1);
    summarise(b, tree, id, -1);
}

static int32_t *turns_by_row(const forest *t, fault *f) {
    int32_t *turns = host_alloc(f, t->rows, sizeof *turns);
    for (int64_t i = 0; turns && i < t->rows; i++)
        turns[t->row[i]] = t->turn[i];
    return turns;
}

void forest_open(forest *t, engine *e, metric m, const double *columns, int64_t rows, uint64_t seed,
                 const forest *turns) {
    fault *f = e->fault;
    *t = (forest){.metric = m, .rows = rows, .blocks = ceil_div(rows, BLOCK_ROWS)};
    while (t->blocks >> t->tree_count)
        t->tree_count++;
    for (int tree = 1; tree <= t->tree_count; tree++)
        t->tree_start[tree] = (int32_t)(t->blocks >> (t->tree_count - tree));
    if (f->status)
        return;
    t->nodes = host_alloc(f, 2 * t->blocks, sizeof *t->nodes);
    t->boxes = host_alloc(f, 4 * t->blocks * m.count, sizeof(double));
    t->features = host_alloc(f, t->blocks * BLOCK_ROWS * m.count, sizeof(double));
    t->row = host_alloc(f, t->blocks * BLOCK_ROWS, sizeof(int32_t));
    t->turn = host_alloc(f, t->blocks * BLOCK_ROWS, sizeof(int32_t));
    int32_t *turn_of_row = turns ? turns_by_row(turns, f) : NULL;
    builder b = {.forest = t,
                 .columns = columns,
                 .places = host_alloc(f, rows, sizeof(candidate)),
                 .turn_of_row = turn_of_row,
                 .seed = seed};
    RUN(e, run_on_host, start_tree, &b, t->tree_count);
    RUN(e, run_on_host, finish_subtree, &b, (int64_t)t->tree_count << SHARED_DEPTH);
    for (int tree = 0; tree < t->tree_count && !f->status; tree++)
        summarise(&b, tree, 2 * t->tree_start[tree], SHARED_DEPTH);
    free(b.places);
    free(turn_of_row);
}

void forest_close(forest *t) {
    free(t->metric.features);
    free(t->nodes);
    free(t->boxes);
    free(t->features);
    free(t->row);
    free(t->turn);
    *t = (forest){0};
}

/* Without a start it only counts the bytes. */
typedef struct {
    engine *engine;
    char *start;
    size_t used;
} arena;

static void *place(arena *a, const void *from, int64_t count, size_t size) {
    char *to = a->start ? a->start + a->used : NULL;
    if (to)
        engine_upload(a->engine, to, from, count * size);
    a->used += (count * size + 15) / 16 * 16;
    return to;
}

/* The forests themselves come first. */
static void place_forests(arena *a, const forest *forests, int count) {
    forest copies[MOST_METRICS];
    a->used = sizeof copies;
    for (int i = 0; i < count; i++) {
        forest *t = memcpy(copies + i, forests + i, sizeof *t);
        t->nodes = place(a, t->nodes, 2 * t->blocks, sizeof *t->nodes);
        t->boxes = place(a, t->boxes, 4 * t->blocks * t->metric.count, sizeof *t->boxes);
        t->features = place(a, t->features, t->blocks * BLOCK_ROWS * t->metric.count, sizeof *t->features);
        t->row = place(a, t->row, t->blocks * BLOCK_ROWS, sizeof *t->row);
        t->turn = place(a, t->turn, t->blocks * BLOCK_ROWS, sizeof *t->turn);
    }
    if (a->start)
        engine_upload(a->engine, a->start, copies, count * sizeof *copies);
}

forest *forests_upload(engine *e, const forest *forests, int count) {
    arena a = {e};
    place_forests(&a, forests, count);
    if ((a.start = pool_take(e, a.used)))
        place_forests(&a, forests, count);
    return (forest *)a.start;
}
