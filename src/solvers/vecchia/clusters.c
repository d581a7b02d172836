/* The points are halved along their widest feature, as in a k-d tree. */
#include "solvers/vecchia/clusters.h"

#include <stdlib.h>

/* Each of the first levels is a step for the threads, and each piece of the last goes on to its end. */
enum { SHARED_DEPTH = 5, SAMPLED = 16 };

typedef struct {
    const double *at;
    int features, depth;
    candidate *places;
    int64_t count;
} halving;

static int64_t first_half(int64_t count) {
    return ceil_div(count, 2L * CLUSTER_POINTS) * CLUSTER_POINTS;
}

static int widest(const halving *h, const candidate *places, int64_t count) {
    int best = 0;
    double most = 0;
    for (int k = 0; k < h->features; k++) {
        double sum = 0;
        for (int64_t i = 1; i < SAMPLED; i++)
            sum += fabs(h->at[(int64_t)places[i * count / SAMPLED].index * h->features + k] -
                        h->at[(int64_t)places[(i - 1) * count / (2L * SAMPLED)].index * h->features + k]);
        best = sum > most ? k : best;
        most = sum > most ? sum : most;
    }
    return best;
}

static void halve(const halving *h, candidate *places, int64_t count, bool to_the_end) {
    if (count <= CLUSTER_POINTS)
        return;
    const double *along = h->at + widest(h, places, count);
    for (int64_t i = 0; i < count; i++)
        places[i].distance = along[(int64_t)places[i].index * h->features];
    select_least(places, count, first_half(count));
    if (to_the_end) {
        halve(h, places, first_half(count), true);
        halve(h, places + first_half(count), count - first_half(count), true);
    }
}

static void halve_piece(const void *work, int64_t piece, int64_t pieces) {
    const halving *h = work;
    int64_t first = 0, count = h->count;
    for (pieces /= 2; pieces; pieces /= 2) {
        int64_t half = min64(count, first_half(count));
        first += piece & pieces ? half : 0;
        count = piece & pieces ? count - half : half;
    }
    halve(h, h->places + first, count, h->depth == SHARED_DEPTH);
}

int32_t *clusters_arrange(engine *e, double *at, int features, int64_t count) {
    int32_t *order = e->fault->status ? NULL : host_alloc(e->fault, count, sizeof *order);
    double *before = order ? host_copy(e->fault, at, count * features, sizeof *at) : NULL;
    halving h = {before, features, .places = host_alloc(e->fault, count, sizeof(candidate)), .count = count};
    for (int64_t i = 0; h.places && i < count; i++)
        h.places[i].index = (int32_t)i;
    for (; features && h.depth <= SHARED_DEPTH && count > CLUSTER_POINTS; h.depth++)
        RUN(e, run_on_host, halve_piece, &h, 1 << h.depth);
    for (int64_t i = 0; before && h.places && !e->fault->status && i < count; i++) {
        order[i] = h.places[i].index;
        for (int k = 0; k < features; k++)
            at[i * features + k] = before[(int64_t)order[i] * features + k];
    }
    free(before);
    free(h.places);
    if (!e->fault->status)
        return order;
    free(order);
    return NULL;
}
