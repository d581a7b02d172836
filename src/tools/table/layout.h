/* How a text table is laid out, as judged from its first lines. */
#ifndef ACGP_TOOLS_TABLE_LAYOUT_H
#define ACGP_TOOLS_TABLE_LAYOUT_H

#include "tools/table/finder.h"
#include "tools/table/selection.h"

typedef struct {
    heading heading;
    int64_t first_line; /* of the rows */
    finding found;      /* whose `first` is theirs */
} layout;

/* Sets the records' separator too. The heading and the finding's lines are to be freed, even on failure. */
layout layout_detect(records *r, const purpose *p);

#endif
