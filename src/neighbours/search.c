/* Best-first search through all of a forest's trees at once. */
#include "neighbours/forest.h"

enum { QUEUE_ROOM = 2048 };

static uint32_t slot_of(const row_set *set, int32_t row) {
    uint32_t slot = (uint32_t)row * 2654435761U >> 12 & set->mask;
    while (set->slots[slot] && set->slots[slot] != row + 1)
        slot = (slot + 1) & set->mask;
    return slot;
}

bool row_set_has(const row_set *set, int32_t row) {
    return set->slots[slot_of(set, row)];
}

void row_set_add(row_set *set, int32_t row) {
    set->slots[slot_of(set, row)] = row + 1;
}

typedef struct {
    const forest *forest;
    const query *query;
    double *at;               /* the query's features */
    candidate *found, *queue; /* the second is a heap of nodes */
    int found_count, queued;
    double bound; /* no row this far can be among the nearest */
} seeker;

static int found_room(int count) {
    return 2 * count + BLOCK_ROWS;
}

/* The queue holds at least every node that the count alone could call for. */
static int queue_room(int count) {
    return QUEUE_ROOM + count;
}

size_t forest_scratch_bytes(const forest *t, int count) {
    return (found_room(count) + queue_room(count)) * sizeof(candidate) + t->metric.count * sizeof(double);
}

static void push(seeker *s, candidate node) {
    if (node.distance >= s->bound || s->queued == queue_room(s->query->count))
        return;
    int i = s->queued++;
    for (; i > 0 && s->queue[(i - 1) / 2].distance > node.distance; i = (i - 1) / 2)
        s->queue[i] = s->queue[(i - 1) / 2];
    s->queue[i] = node;
}

static candidate pop(seeker *s) {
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
static inline candidate reach(const seeker *s, int32_t id) {
    int count = s->forest->metric.count;
    const double *least = s->forest->boxes + 2 * (int64_t)id * count, *most = least + count;
    double distance = 0;
    for (int k = 0; k < count; k++) {
        double nearest = s->at[k] < least[k] ? least[k] : s->at[k];
        nearest = nearest > most[k] ? most[k] : nearest;
        distance += (nearest - s->at[k]) * (nearest - s->at[k]);
    }
    return (candidate){s->forest->nodes[id].earliest < s->query->before ? distance : INFINITY, id};
}

static void keep_nearest(seeker *s) {
    select_least(s->found, s->found_count, s->query->count);
    s->found_count = s->query->count;
    s->bound = 0;
    for (int i = 0; i < s->found_count; i++)
        s->bound = s->found[i].distance > s->bound ? s->found[i].distance : s->bound;
}

static void scan(seeker *s, int32_t leaf) {
    const forest *t = s->forest;
    int64_t first = (int64_t)leaf * BLOCK_ROWS;
    const double *values = t->features + first * t->metric.count;
    double distances[BLOCK_ROWS] = {0};
    for (int k = 0; k < t->metric.count; k++, values += BLOCK_ROWS)
        for (int i = 0; i < BLOCK_ROWS; i++)
            distances[i] += (values[i] - s->at[k]) * (values[i] - s->at[k]);
    int near[BLOCK_ROWS], count = 0;
    for (int i = 0; i < BLOCK_ROWS; i++) {
        near[count] = i;
        count += distances[i] < s->bound;
    }
    for (const int *i = near; i < near + count; i++)
        if (t->turn[first + *i] < s->query->before && !row_set_has(s->query->taken, t->row[first + *i]))
            s->found[s->found_count++] = (candidate){distances[*i], t->row[first + *i]};
    if (s->found_count >= (isinf(s->bound) ? 1 : 1.5) * s->query->count)
        keep_nearest(s);
}

/* Goes down by the nearer child to a leaf, and queues the others. Returns whether it reached one. */
static bool descend(seeker *s, candidate node) {
    while (node.distance < s->bound) {
        const tree_node *n = &s->forest->nodes[node.index];
        if (n->leaves == 1) {
            scan(s, n->leaf);
            return true;
        }
        candidate left = reach(s, node.index + 1), right = reach(s, node.index + 2 * (n->leaves / 2));
        node = left.distance <= right.distance ? left : right;
        push(s, left.distance <= right.distance ? right : left);
    }
    return false;
}

int forest_search(const forest *t, const query *q, void *scratch) {
    seeker s = {.forest = t, .query = q, .found = scratch, .bound = INFINITY};
    s.queue = s.found + found_room(q->count);
    s.at = (double *)(s.queue + queue_room(q->count));
    if (q->count == 0)
        return 0;
    for (int k = 0; k < t->metric.count; k++) /* held in, so that no distance overflows */
        s.at[k] = fmax(-1e120, fmin(1e120, feature_of(&t->metric.features[k],
                                                      q->x[t->metric.features[k].column * q->stride])));
    int leaves = 0, budget = 128 + 2 * q->count;
    for (int tree = t->tree_count; tree-- > 0;)
        leaves += descend(&s, reach(&s, 2 * t->tree_start[tree]));
    while (s.queued && s.queue[0].distance < s.bound && (leaves < budget || s.found_count < q->count))
        leaves += descend(&s, pop(&s));
    if (s.found_count > q->count)
        keep_nearest(&s);
    if (q->sorted)
        sort_by_distance(s.found, s.found_count);
    return s.found_count;
}
