/* What kind a column is, by its first cells. */
#ifndef ACGP_TOOLS_TABLE_TALLY_H
#define ACGP_TOOLS_TABLE_TALLY_H

#include "tools/table/cell.h"

/* It starts zeroed. */
typedef struct {
    int kinds[CELL_KINDS];
    int dotted_times, only_times; /* cells like 18.00.00, and those of them that are no dates */
    bool filled, fractions, years, placeholders;
    int measures;              /* cells that are a number with a unit */
    uint64_t spread;           /* a bit for the hash of each of those */
    char units[2][UNIT_BYTES]; /* the first two */
    bool has_more_units, has_degrees,
        are_quantities; /* the last if one has a fraction, or a blank before its unit */
} tally;

void tally_add(tally *t, const char *field);
/* Sets the column's kind, and what is known of its reading. */
void tally_judge(const tally *t, column *c);

#endif
