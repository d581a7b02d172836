/* How a text table is laid out, as judged from its first lines. */
#ifndef ACGP_LAYOUT_H
#define ACGP_LAYOUT_H

#include "io/table/finder.h"
#include "io/table/records.h"
#include "io/table/selection.h"

typedef struct {
    heading heading;
    int64_t first_line; /* of the rows */
    finding found;      /* whose `first` is theirs */
} layout;

/* Sets the records' separator too. The result is to be freed even on failure. */
layout layout_detect(records *r, const purpose *p);
void layout_free(layout *l);
bool layout_is_comment(const layout *l, const records *r);

#endif
