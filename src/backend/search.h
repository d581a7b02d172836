/* Best-first search through all of a forest's trees at once, which no packaged library offers. */
#ifndef ACGP_BACKEND_SEARCH_H
#define ACGP_BACKEND_SEARCH_H

#include "backend/trees.h"
#include "base/least.h"

enum { QUEUE_ROOM = 2048 };

/* A set of rows, which grows to at most half of its room. */
typedef struct {
    int32_t *slots;
    uint32_t mask;
} row_set;

PORTABLE int32_t *row_set_slot(row_set set, int32_t row) {
    uint32_t slot = (uint32_t)row * 2654435761U >> 12 & set.mask;
    while (set.slots[slot] && set.slots[slot] != row + 1)
        slot = (slot + 1) & set.mask;
    return set.slots + slot;
}

PORTABLE bool row_set_has(row_set set, int32_t row) {
    return *row_set_slot(set, row) != 0;
}

PORTABLE void row_set_add(row_set set, int32_t row) {
    *row_set_slot(set, row) = row + 1;
}

typedef struct {
    const forest *trees;
    const double *at; /* its features */
    int32_t before;   /* the turn that rows have to precede */
    int count;
    row_set taken;
} query;

typedef struct {
    query q;
    candidate *found, *queue; /* the second is a heap of nodes */
    int found_count, queued;
    double bound; /* no row this far can be among the nearest */
} seeker;

PORTABLE int found_room(int count) {
    return 2 * count + BLOCK_ROWS;
}

/* The queue holds at least every node that the count alone could call for. */
PORTABLE int queue_room(int count) {
    return QUEUE_ROOM + count;
}

/* The leaves after which a search ends, if it has rows enough. */
PORTABLE int search_budget(int count) {
    return 128 + 2 * count;
}

PORTABLE void seeker_push(seeker *s, candidate node) {
    if (node.distance >= s->bound || s->queued == queue_room(s->q.count))
        return;
    int i = s->queued++;
    for (; i > 0 && s->queue[(i - 1) / 2].distance > node.distance; i = (i - 1) / 2)
        s->queue[i] = s->queue[(i - 1) / 2];
    s->queue[i] = node;
}

PORTABLE candidate seeker_pop(seeker *s) {
    candidate top = s->queue[0], last = s->queue[--s->queued];
    int i = 0;
    for (int child; (child = 2 * i + 1) < s->queued; i = child) {
        child += child + 1 < s->queued && s->queue[child + 1].distance < s->queue[child].distance;
        if (last.distance <= s->queue[child].distance)
            break;
        s->queue[i] = s->queue[child];
    }
    s->queue[i] = last;
    return top;
}

/* Infinitely far if all of its rows come too late. */
PORTABLE candidate seeker_reach(const seeker *s, int32_t id) {
    const forest *t = s->q.trees;
    int count = t->metric.count;
    const double *least = t->boxes + 2 * (int64_t)id * count, *most = least + count, *at = s->q.at;
    double distance = 0;
    for (int k = 0; k < count; k++) {
        double nearest = at[k] < least[k] ? least[k] : at[k];
        distance = plus_square(distance, (nearest > most[k] ? most[k] : nearest) - at[k]);
    }
    candidate node = {t->nodes[id].earliest < s->q.before ? distance : (double)INFINITY, id};
    return node;
}

PORTABLE void seeker_keep_nearest(seeker *s) {
    select_least(s->found, s->found_count, s->q.count);
    s->found_count = s->q.count;
    s->bound = farthest_of(s->found, s->found_count);
}

PORTABLE void seeker_scan(seeker *s, int32_t leaf) {
    const forest *t = s->q.trees;
    int64_t first = (int64_t)leaf * BLOCK_ROWS;
    const double *values = t->features + first * t->metric.count;
    double distances[BLOCK_ROWS];
    for (int i = 0; i < BLOCK_ROWS; i++)
        distances[i] = t->metric.count ? plus_square(0, values[i] - s->q.at[0]) : 0;
    for (int k = 1; k < t->metric.count; k++)
        for (int i = 0; i < BLOCK_ROWS; i++)
            distances[i] = plus_square(distances[i], values[k * BLOCK_ROWS + i] - s->q.at[k]);
    int near[BLOCK_ROWS], count = 0;
    for (int i = 0; i < BLOCK_ROWS; i++) {
        near[count] = i;
        count += distances[i] < s->bound;
    }
    for (const int *i = near; i < near + count; i++) {
        candidate row = {distances[*i], t->row[first + *i]};
        if (t->turn[first + *i] < s->q.before && !row_set_has(s->q.taken, row.index))
            s->found[s->found_count++] = row;
    }
    if (2 * s->found_count >= (s->bound < INFINITY ? 3 : 2) * s->q.count)
        seeker_keep_nearest(s);
}

/* Goes down by the nearer child to a leaf, and queues the others. Returns whether it reached one. */
PORTABLE bool seeker_descend(seeker *s, candidate node) {
    while (node.distance < s->bound) {
        const tree_node *n = &s->q.trees->nodes[node.index];
        if (n->leaves == 1) {
            seeker_scan(s, n->leaf);
            return true;
        }
        candidate left = seeker_reach(s, node.index + 1),
                  right = seeker_reach(s, right_child(s->q.trees, node.index));
        node = left.distance <= right.distance ? left : right;
        seeker_push(s, left.distance <= right.distance ? right : left);
    }
    return false;
}

PORTABLE int64_t search_scratch_bytes(int count) {
    return (found_room(count) + queue_room(count)) * (int64_t)sizeof(candidate);
}

/* The nearest rows that are not taken, as many as there are up to the count. They are at the start of the
 * scratch. In many dimensions the search is cut short, and they are only near. */
PORTABLE int forest_search(query q, candidate *scratch) {
    seeker s = {q, scratch, scratch + found_room(q.count), 0, 0, (double)INFINITY};
    for (int tree = q.trees->tree_count, leaves = 0; q.count > 0;) {
        bool goes_on = s.queued && s.queue[0].distance < s.bound &&
                       (leaves < search_budget(q.count) || s.found_count < q.count);
        if (!tree && !goes_on)
            break;
        leaves +=
            seeker_descend(&s, tree ? seeker_reach(&s, 2 * q.trees->tree_start[--tree]) : seeker_pop(&s));
    }
    if (s.found_count > q.count)
        seeker_keep_nearest(&s);
    return s.found_count;
}

#endif
