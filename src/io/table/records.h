/* Lines as records of trimmed fields. Blank lines are passed over. */
#ifndef ACGP_RECORDS_H
#define ACGP_RECORDS_H

#include "io/schema.h"
#include "io/table/lines.h"

#include <csv.h>

typedef struct {
    lines *lines;
    fault *fault;
    char separator; /* a space stands for any run of blanks, and 0 for none at all */
    struct csv_parser quoting;
    bool complete;

    char *text;
    size_t text_size;
    char **fields;
    int count;
    int64_t line; /* where the record starts */
} records;

/* Safe to close after a failure. */
bool records_open(records *r, lines *l);
void records_close(records *r);
/* False at the end or after a fault. */
bool records_next(records *r);
/* The fields up to the last that is not empty. */
int records_filled(const records *r);

#endif
