/* A table's rows, from its first to its end. A line that is no row may be a fault within the table or the
 * start of its footer, which only the lines after it can tell. */
#ifndef ACGP_TOOLS_TABLE_BODY_H
#define ACGP_TOOLS_TABLE_BODY_H

#include "tools/table/layout.h"
#include "tools/table/outside.h"

typedef struct {
    records *records;
    const layout *layout;
    const purpose *purpose;
    int width, used;   /* the fields that a row needs, and those up to the last that is read */
    int key, last_key; /* the outer columns of values, whose first letters show most rows to be rows; or -1 */
    uint64_t values;   /* a bit for each such column */
    int64_t rows, last_line;
    outside waiting, within, repeats, marks;
    bool ended, renamed; /* the second once other names have come */
    int64_t resumed;     /* the lines after its end, and before any such names, that are like its rows */
    char fault[160];     /* of the first waiting line, if a row follows it */
    char word[32];       /* and what stands in its key column, if only that is wrong */
} body;

body body_open(records *r, const layout *l, const purpose *p, int used);

/* Makes the next row the present record. At the end it tells of the lines that were none. */
bool body_next(body *b);

#endif
