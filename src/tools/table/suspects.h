/* Numbers that are not what they seem. Where the right reading is plain it is taken, with a warning, and
 * otherwise the table is refused with the flag for each. */
#ifndef ACGP_TOOLS_TABLE_SUSPECTS_H
#define ACGP_TOOLS_TABLE_SUSPECTS_H

#include "tools/table/collector.h"

/* Of an input: whether it only names the rows, and is to be left out. Dates such as 20201231 become dates. */
bool suspect_input(collector *c, const collector *target, int64_t rows, bool is_index);
/* Of a table without names: whether its first row is names that are numbers. */
void suspect_first_row(const collector *all, int count, int64_t rows, int64_t line);

/* A row with a label such as "Total". */
typedef struct {
    int64_t row, line;
    int word;
    bool is_summary;
} labelled;

/* Makes codes such as -9999 missing: first those of a model, and those that are plain without the rows that
 * may be totals; and then, once totals are gone, the rest. */
void suspect_plain_codes(collector *all, int count, int64_t rows, const labelled *hidden, size_t labels);
void suspect_other_codes(collector *all, int count, int64_t rows);

/* Which of those words the field starts or ends with, or -1. */
int summary_word(const char *field);
/* Whether a column's last value is large enough to be the sum of the others, by a sample of those. */
bool summary_may_be_last(const double *values, int64_t rows);
/* Marks those that add up or average other rows. The last may be such a last row, with the word -1. */
void suspect_summaries(const collector *all, int count, int64_t end, labelled *rows, int labels);

#endif
