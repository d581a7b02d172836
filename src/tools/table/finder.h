/* Finds the table in a file's first lines: the best split of them into a preamble, names and rows. */
#ifndef ACGP_TOOLS_TABLE_FINDER_H
#define ACGP_TOOLS_TABLE_FINDER_H

#include "tools/table/header.h"

/* A file is looked at no further than so many lines, or so many rows that are alike. */
enum { SAMPLE_LINES = 4096, SAMPLE_ROWS = 200 };

typedef struct {
    shape shape;
    naming naming;
    bool is_repeat, is_unique; /* it stands above as well; no other line near it starts with the same field */
    bool is_quoted;
    long first_number;
} sampled;

typedef struct {
    sampled *lines; /* to be freed */
    int count;
    shape row;             /* the usual one */
    int names, first, end; /* among the lines: that of the names, or -1, and the range of the rows */
    int shift;             /* the field of the names that the first column has */
    int rows;
    double worth, score; /* of the rows, and of the whole split */
    double words;        /* their share of the rows' fields */
} finding;

/* Sets the records' separator, to `given` unless that is 0. `usual` is tried first, unless that is 0. */
finding finder_run(records *r, char given, char usual, bool with_names);
/* Makes that one of the finding's lines the present record. */
bool finder_seek(records *r, const finding *found, int at);
/* Whether it repeats one of the lines shortly before `end`. */
bool finder_saw(const sampled *lines, int end, shape line);

/* Of two tables, one this much smaller is as good. */
static inline bool finder_is_rival(double size, double of) {
    return 4 * size >= 3 * of;
}

#endif
