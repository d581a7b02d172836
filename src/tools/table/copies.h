/* The text of some columns, as the file has it. */
#ifndef ACGP_TOOLS_TABLE_COPIES_H
#define ACGP_TOOLS_TABLE_COPIES_H

#include "tools/table/selection.h"
#include "tools/table/unpack/sheet_text.h"

/* It starts zeroed. */
typedef struct {
    column_list columns;
    growing_text text;
    size_t *starts, count, capacity; /* of the names, and then of each row's fields */
} copies;

/* Of the columns that the reader is to keep, if any. */
void copies_open(copies *c, const acgp_reader *reader, const heading *h, fault *f);
/* The next field, in the order of the columns. */
void copies_add(copies *c, const char *text, fault *f);
void copies_remove(copies *c, int64_t row);
const char *copies_at(const copies *c, int64_t row, int column);
void copies_free(copies *c);

#endif
