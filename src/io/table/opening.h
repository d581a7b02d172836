/* The start of a text table: titles and comments, a first record that may be a header, and a body. */
#ifndef ACGP_OPENING_H
#define ACGP_OPENING_H

#include "io/table/records.h"

enum { MOST_SUBHEADS = 3 };

typedef struct {
    int kinds[CELL_KINDS];
    int dotted_times, only_times; /* cells like 18.00.00, and those of them that are no dates */
    bool filled;
} tally;

/* A record after the first that has no values in it, as a row of units has not. */
typedef struct {
    char **fields;
    int64_t end;
} subhead;

/* Each array of names has `columns`, or is NULL. */
typedef struct {
    records *records;
    int columns;
    char **first;
    char **commented; /* the last comment above that, if it could be a header */
    char **short_one; /* the title right above it, if that could name all columns but the first */
    int64_t first_line, first_end, title_line;
    int title_fields, body_rows, subhead_count;
    subhead subheads[MOST_SUBHEADS];
    tally *tallies; /* of the body */
    bool fractions, last_is_padding, counts_rows, first_is_quoted;
} opening;

/* To be freed even on failure. */
opening opening_read(records *r, int columns);
void opening_free(opening *o);
void opening_count(tally *t, const char *field);
void names_free(char **names, int count);
int names_of_kind(char *const *names, int count, cell_kind kind);

#endif
