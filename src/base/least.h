/* Partial sorting of candidates by distance. */
#ifndef ACGP_LEAST_H
#define ACGP_LEAST_H

#include "base/portable.h"

typedef struct {
    double distance;
    int32_t index;
} candidate;

/* Moves those below the pivot, or with `ties` those not above it, to the front, without a branch. Returns how
 * many. */
PORTABLE int64_t move_to_front(candidate *all, int64_t count, double pivot, bool ties) {
    int64_t front = 0;
    for (int64_t i = 0; i < count; i++) {
        double distance = all[i].distance; /* field by field, or each load would wait for two stores */
        int32_t index = all[i].index;
        all[i].distance = all[front].distance;
        all[i].index = all[front].index;
        all[front].distance = distance;
        all[front].index = index;
        front += ties ? distance <= pivot : distance < pivot;
    }
    return front;
}

/* Puts the `wanted` least first. Any number of ties takes one pass. */
PORTABLE void select_least(candidate *all, int64_t count, int64_t wanted) {
    while (wanted > 0 && wanted < count) {
        double a = all[count / 4].distance, b = all[count / 2].distance,
               c = all[count - 1 - count / 4].distance;
        double pivot = a < b ? (b < c ? b : a < c ? c : a) : (a < c ? a : b < c ? c : b);
        int64_t front = move_to_front(all, count, pivot, false);
        if (front == 0 && (front = move_to_front(all, count, pivot, true)) >= wanted)
            return;
        if (front == 0) /* NaN */
            return;
        if (front >= wanted) {
            count = front;
        } else {
            all += front;
            count -= front;
            wanted -= front;
        }
    }
}

PORTABLE double farthest_of(const candidate *all, int64_t count) {
    double farthest = 0;
    for (int64_t i = 0; i < count; i++)
        farthest = all[i].distance > farthest ? all[i].distance : farthest;
    return farthest;
}

/* Halves them until the pieces are small, and finishes by insertion. A piece is found anew from its number,
 * since a device has no recursion. */
PORTABLE void sort_by_distance(candidate *all, int64_t count) {
    enum { SMALL = 24 };
    for (int depth = 0; (count - 1) >> depth >= SMALL; depth++) {
        for (int64_t piece = 0; !(piece >> depth); piece++) {
            int64_t first = 0, size = count;
            for (int level = depth; level-- > 0;) {
                first += piece >> level & 1 ? size / 2 : 0;
                size = piece >> level & 1 ? size - size / 2 : size / 2;
            }
            select_least(all + first, size, size > SMALL ? size / 2 : 0);
        }
    }
    for (int64_t i = 1; i < count; i++) {
        candidate moving = all[i];
        int64_t j = i;
        for (; j > 0 && moving.distance < all[j - 1].distance; j--)
            all[j] = all[j - 1];
        all[j] = moving;
    }
}

#endif
