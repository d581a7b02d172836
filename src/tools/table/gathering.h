/* The collectors of a table's columns, from their first cells to the table's features. */
#ifndef ACGP_TOOLS_TABLE_GATHERING_H
#define ACGP_TOOLS_TABLE_GATHERING_H

#include "tools/table/suspects.h"
#include "tools/table/table.h"

typedef struct {
    table *table;
    const purpose *purpose;
    fault *fault;
    collector *collectors; /* one for each of the schema's columns */
    int count;
    bool named;
    labelled *labels;
    size_t label_count, label_capacity;
} gathering;

/* Chooses the columns. It is to be closed even on failure. */
gathering gathering_open(table *t, const purpose *p, const heading *h, fault *f);
/* Makes room for so many rows in all. */
bool gathering_reserve(gathering *g, int64_t rows);
/* Notes the table's last row so far as one that may sum up others. */
void gathering_label(gathering *g, int word, int64_t line);
/* Settles each column's reading, and sets the features. The lines are those of the first row and of the last.
 */
void gathering_close(gathering *g, char separator, int64_t first_line, int64_t last_line);

#endif
