/* What kind a column is, by its first cells. */
#ifndef ACGP_IO_TABLE_TALLY_H
#define ACGP_IO_TABLE_TALLY_H

#include "io/table/cell.h"

/* It starts zeroed. */
typedef struct {
    int kinds[CELL_KINDS];
    int dotted_times, only_times; /* cells like 18.00.00, and those of them that are no dates */
    bool filled, fractions, years, placeholders;
} tally;

void tally_add(tally *t, const char *field);
/* Sets the column's kind, and what is known of its reading. */
void tally_judge(const tally *t, column *c);

#endif
