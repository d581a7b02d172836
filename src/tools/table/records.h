/* Lines as records of trimmed fields. Blank lines are passed over. */
#ifndef ACGP_TOOLS_TABLE_RECORDS_H
#define ACGP_TOOLS_TABLE_RECORDS_H

#include "model/file/schema.h"
#include "tools/table/gaps.h"
#include "tools/table/lines.h"

#include <csv.h>

typedef struct {
    lines *lines;
    fault *fault;
    char separator; /* a space stands for any run of blanks, and 0 for none at all */
    struct csv_parser quoting;
    char quote;
    bool complete;
    const gaps *gaps;

    char *text;
    size_t text_size;
    char **fields; /* where one is among the gaps, it is NA */
    char **raw;    /* as they are */
    int count;
    bool starts_quoted;
    int64_t line; /* where the record starts */
} records;

/* Safe to close after a failure. */
bool records_open(records *r, lines *l, const gaps *missing);
void records_close(records *r);
/* False at the end or after a fault. */
bool records_next(records *r);
/* Whether it starts as a comment does. A value such as #ff0000 does too. */
bool records_marked(const records *r);
/* Whether it is only dashes or the like, as under a header. */
bool records_are_rule(const records *r);
/* The fields up to the last that is not empty. */
int records_filled(const records *r);

#endif
