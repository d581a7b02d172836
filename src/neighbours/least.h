/* Partial sorting of candidates by distance. */
#ifndef ACGP_LEAST_H
#define ACGP_LEAST_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    double distance;
    int32_t index;
} candidate;

/* Moves those below the pivot, or with `ties` those not above it, to the front, without a branch. Returns how
 * many. */
static inline int64_t move_to_front(candidate *all, int64_t count, double pivot, bool ties) {
    int64_t front = 0;
    for (int64_t i = 0; i < count; i++) {
        candidate moving = all[i];
        all[i] = all[front];
        all[front] = moving;
        front += ties ? moving.distance <= pivot : moving.distance < pivot;
    }
    return front;
}

/* Puts the `wanted` least first. Any number of ties takes one pass. */
static inline void select_least(candidate *all, int64_t count, int64_t wanted) {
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

static inline void sort_by_distance(candidate *all, int64_t count) {
    if (count > 24) {
        select_least(all, count, count / 2);
        sort_by_distance(all, count / 2);
        sort_by_distance(all + count / 2, count - count / 2);
        return;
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
