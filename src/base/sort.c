/* A radix sort on the values' leading bits. Those nearly always settle the order, and the runs that they
 * leave tied are sorted on the rest. */
#include "base/sort.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* A key's digits, from the least up: three of its turn, and six of its value. */
enum {
    DIGIT_BITS = 11,
    DIGITS = 1 << DIGIT_BITS,
    TURN_PASSES = 3,
    FIRST_LEADING_PASS = 6,
    PASSES = 9,
    SHORT_RUN = 128
};

/* They have the order of the values. */
static inline uint64_t bits_of(const keyed *key) {
    double value = key->value + 0; /* which has one zero */
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits >> 63 ? ~bits : bits | (uint64_t)1 << 63;
}

static inline uint64_t digits_from(const keyed *key, int pass) {
    return pass < TURN_PASSES ? key->turn >> pass * DIGIT_BITS
                              : bits_of(key) >> (pass - TURN_PASSES) * DIGIT_BITS;
}

static void sort_by_digits(keyed *keys, keyed *spare, int64_t count, int first_pass, int end_pass) {
    keyed *from = keys;
    for (int pass = first_pass; pass < end_pass; pass++) {
        keyed *to = from == keys ? spare : keys;
        int64_t next[DIGITS + 1] = {0};
        for (int64_t i = 0; i < count; i++)
            next[1 + digits_from(from + i, pass) % DIGITS]++;
        if (next[1 + digits_from(from, pass) % DIGITS] == count)
            continue;
        for (int digit = 0; digit < DIGITS; digit++)
            next[digit + 1] += next[digit];
        for (int64_t i = 0; i < count; i++)
            to[next[digits_from(from + i, pass) % DIGITS]++] = from[i];
        from = to;
    }
    if (from != keys)
        memcpy(keys, from, count * sizeof *keys);
}

static bool precedes(const keyed *a, const keyed *b) {
    return a->value != b->value ? a->value < b->value : a->turn < b->turn;
}

static void sort_by_insertion(keyed *keys, int64_t count) {
    for (int64_t i = 1; i < count; i++) {
        keyed moving = keys[i];
        int64_t j = i;
        for (; j > 0 && precedes(&moving, keys + j - 1); j--)
            keys[j] = keys[j - 1];
        keys[j] = moving;
    }
}

void sort_keyed(keyed *keys, keyed *spare, int64_t count) {
    if (count)
        sort_by_digits(keys, spare, count, FIRST_LEADING_PASS, PASSES);
    for (int64_t first = 0, end = 0; first < count; first = end) {
        while (end < count &&
               digits_from(keys + end, FIRST_LEADING_PASS) == digits_from(keys + first, FIRST_LEADING_PASS))
            end++;
        if (end - first > SHORT_RUN)
            sort_by_digits(keys + first, spare, end - first, 0, FIRST_LEADING_PASS);
        else
            sort_by_insertion(keys + first, end - first);
    }
}

static int by_position(const void *a, const void *b) {
    return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

void sort_positions(int64_t *positions, int64_t count) {
    qsort(positions, count, sizeof *positions, by_position);
}
