/* Finds the table in a file's first lines: the longest run of lines that agree in their shape, under the
 * separator that makes the most sense of them. */
#ifndef ACGP_FINDER_H
#define ACGP_FINDER_H

#include "io/table/shape.h"

/* A run of so many rows is looked at no further, and nor is a file past so many lines. */
enum { SAMPLE_ROWS = 200, SAMPLE_LINES = 4096 };

typedef struct {
    shape *lines; /* to be freed */
    int count;
    int first; /* the table's first line among them */
    int rows;
    shape row; /* its usual one */
} finding;

/* Sets the records' separator, to `given` unless that is 0. */
finding finder_run(records *r, char given);

/* Whether it repeats one of the lines shortly before `end`. */
bool finder_saw(const shape *lines, int end, shape line);

/* Of two tables, one this much smaller is as good. */
static inline bool finder_is_rival(double size, double of) {
    return 4 * size >= 3 * of;
}

#endif
