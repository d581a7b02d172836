/* How well a line would serve as a table's names, or as their units. */
#ifndef ACGP_TOOLS_TABLE_HEADER_H
#define ACGP_TOOLS_TABLE_HEADER_H

#include "tools/table/shape.h"

typedef struct {
    int marks;     /* the leading fields that only say what the line is, such as # or ~A */
    double flaws;  /* the names after those that are empty, repeated or, for half as much again, values */
    double units;  /* from 0 to 1 */
    bool is_prose; /* a sentence or a definition, which may happen to have a field for each column */
    bool has_phrases, has_values;
} naming;

/* Of the present record. */
naming header_judge(const records *r, shape line);
/* Its field `at` without any marks, or "" if it has none there. */
const char *header_name(const records *r, int at);

#endif
