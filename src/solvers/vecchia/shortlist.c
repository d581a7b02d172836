#include "solvers/vecchia/shortlist.h"

#include "solvers/vecchia/clusters.h"

/* With more features, a list would hold so many rows that a point's own search is faster. */
enum { MOST_FEATURES = 8, ROWS_FOR_EACH_WANTED = 32, LEAST_ROOM = 512 };
/* For each listed row: its distance from a point, and a place among the near ones. */
enum { PICK_BYTES = sizeof(double) + sizeof(int32_t) };
/* Of the squared distance that the last cluster's points needed. */
static const double reach_margin = 1.15;

/* Of one step of the choice. Its rows and then their features follow it. */
typedef struct {
    int64_t cluster; /* counted from 1 */
    double reach;    /* squared. The list has every row that is so near to the box */
    double needed;   /* the most of that, for this cluster's points so far */
    int64_t count;   /* or -1 if there is no list */
} shortlist;

static int64_t list_room(const seek_job *job) {
    return max64(LEAST_ROOM, (int64_t)ROWS_FOR_EACH_WANTED * job->count) + BLOCK_ROWS;
}

static int listed_features(const seek_job *job) {
    return (int)min64(job->features, MOST_FEATURES);
}

static size_t list_bytes(const seek_job *job) {
    return sizeof(shortlist) + list_room(job) * (sizeof(int32_t) + listed_features(job) * sizeof(double));
}

/* A choice's own scratch, a point's distances, its candidates, and the lists. */
size_t shortlist_bytes(const seek_job *job) {
    return choice_bytes(job) +
           (job->queries < CLUSTER_POINTS
                ? 0
                : list_room(job) * (PICK_BYTES + sizeof(candidate)) + choice_steps(job) * list_bytes(job));
}

typedef struct {
    query q;
    shortlist *list;
    int64_t room;
    int32_t *rows;
    double *features;
    double least[MOST_FEATURES], most[MOST_FEATURES]; /* the cluster's box */
    int forks_left;
} lister;

static bool is_in_reach(const lister *l, int32_t id) {
    const forest *t = l->q.trees;
    int count = t->metric.count;
    const double *least = t->boxes + 2 * (int64_t)id * count, *most = least + count;
    double distance = 0;
    for (int k = 0; k < count; k++) {
        double below = least[k] - l->most[k], above = l->least[k] - most[k],
               gap = below > above ? below : above;
        distance = plus_square(distance, gap > 0 ? gap : 0);
    }
    return distance <= l->list->reach && t->nodes[id].earliest < l->q.before;
}

static bool list_leaf(lister *l, int32_t leaf) {
    const forest *t = l->q.trees;
    int64_t first = (int64_t)leaf * BLOCK_ROWS, count = l->list->count;
    const double *values = t->features + first * t->metric.count;
    double distances[BLOCK_ROWS];
    for (int64_t k = 0; k == 0 || k < t->metric.count; k++) { /* no list is made without a feature */
        for (int i = 0; i < BLOCK_ROWS; i++) {
            double value = values[k * BLOCK_ROWS + i], nearest = value < l->least[k] ? l->least[k] : value;
            distances[i] =
                plus_square(k ? distances[i] : 0, value - (nearest > l->most[k] ? l->most[k] : nearest));
        }
    }
    int near[BLOCK_ROWS], added = 0;
    for (int i = 0; i < BLOCK_ROWS; i++) {
        near[added] = i;
        added += (distances[i] <= l->list->reach) & (t->turn[first + i] < l->q.before);
    }
    for (int i = 0; i < added; i++) {
        l->rows[count + i] = t->row[first + near[i]];
        for (int64_t k = 0; k < t->metric.count; k++)
            l->features[k * l->room + count + i] = values[k * BLOCK_ROWS + near[i]];
    }
    l->list->count += added;
    return l->list->count <= l->room - BLOCK_ROWS;
}

/* A point's own search takes a leaf for each tree, and at most one more for each node with both children in
 * reach, before it looks further. So within its budget it is exact too. */
static bool list_beneath(lister *l, int32_t id) {
    const forest *t = l->q.trees;
    while (t->nodes[id].leaves > 1) {
        int32_t right = right_child(t, id);
        bool by_left = is_in_reach(l, id + 1), by_right = is_in_reach(l, right);
        if (!by_left && !by_right)
            return true;
        if (by_left && by_right && (--l->forks_left < 0 || !list_beneath(l, id + 1)))
            return false;
        id = by_right ? right : id + 1;
    }
    return list_leaf(l, t->nodes[id].leaf);
}

static void make_list(lister *l, const seek_job *job, int64_t point) {
    const forest *t = l->q.trees;
    int64_t first = point / CLUSTER_POINTS * CLUSTER_POINTS,
            end = min64(job->queries, first + CLUSTER_POINTS);
    for (int k = 0; k < t->metric.count; k++) {
        l->least[k] = l->most[k] = l->q.at[k];
        for (int64_t other = first; other < end; other++) {
            double value = l->q.at[(other - point) * job->features + k];
            l->least[k] = value < l->least[k] ? value : l->least[k];
            l->most[k] = value > l->most[k] ? value : l->most[k];
        }
    }
    l->forks_left = search_budget(l->q.count) - t->tree_count;
    l->list->count = 0;
    for (int tree = 0; tree < t->tree_count && l->list->count >= 0; tree++)
        if (is_in_reach(l, 2 * t->tree_start[tree]) && !list_beneath(l, 2 * t->tree_start[tree]))
            l->list->count = -1;
}

/* Fails if the list lacks some of the nearest, or if the last of them is tied with the next. */
static bool pick(const lister *l, double *restrict distances, candidate *found) {
    int64_t listed = l->list->count, count = 0, kept = 0;
    const double reach = l->list->reach;
    int32_t *near = (int32_t *)(distances + l->room);
    for (int64_t i = 0; i < listed; i++)
        distances[i] = plus_square(0, l->features[i] - l->q.at[0]);
    for (int64_t k = 1; k < l->q.trees->metric.count; k++) {
        const double *restrict values = l->features + k * l->room, at = l->q.at[k];
        for (int64_t i = 0; i < listed; i++)
            distances[i] = plus_square(distances[i], values[i] - at);
    }
    for (int32_t i = 0; i < listed; i++) {
        near[count] = i;
        count += distances[i] <= reach;
    }
    for (int64_t i = 0; i < count; i++) {
        found[kept].distance = distances[near[i]];
        found[kept].index = l->rows[near[i]];
        kept += !row_set_has(l->q.taken, l->rows[near[i]]);
    }
    if (kept < l->q.count)
        return false;
    select_least(found, kept, l->q.count);
    double last = farthest_of(found, l->q.count);
    bool tied = false;
    for (int64_t i = l->q.count; i < kept; i++)
        tied |= found[i].distance <= last;
    return !tied;
}

static void take_step(choice *c, query q, int64_t point, int step, char *scratch) {
    const seek_job *job = c->job;
    int64_t room = list_room(job), cluster = 1 + point / CLUSTER_POINTS;
    candidate *found = (candidate *)(scratch + room * PICK_BYTES);
    shortlist *list = (shortlist *)((char *)(found + room) + step * list_bytes(job));
    lister l = {q, list, room, (int32_t *)(list + 1), (double *)((int32_t *)(list + 1) + room)};
    if (list->cluster != cluster) {
        *list = (shortlist){cluster, reach_margin * list->needed, .count = -1};
        if (list->reach > 0)
            make_list(&l, job, point);
    }
    int count = q.count;
    if (list->count < 0 || !pick(&l, (double *)scratch, found))
        count = forest_search(q, found = c->found);
    double needed = farthest_of(found, count);
    list->needed = fmax(list->needed, needed);
    if (needed > list->reach && (list->count >= 0 || list->reach == 0)) {
        list->reach = reach_margin * needed;
        make_list(&l, job, point);
    }
    for (int i = 0; i < count; i++)
        choice_take(c, found[i].index);
}

void shortlist_choose(const seek_job *job, int64_t point, int32_t *conditioning_set, void *scratch) {
    choice c =
        choice_begin(job, job->at + point * job->features, job->which[point], conditioning_set, scratch);
    if (job->queries < CLUSTER_POINTS || job->features > MOST_FEATURES) {
        choice_complete(&c);
        return;
    }
    for (int step = 0; step < choice_steps(job); step++) {
        query q = choice_query(&c, step);
        if (q.count > 0)
            take_step(&c, q, point, step, (char *)scratch + choice_bytes(job));
    }
}
