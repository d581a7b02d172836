/* Lines that are no rows of the table. None is passed over in silence. */
#ifndef ACGP_TOOLS_TABLE_OUTSIDE_H
#define ACGP_TOOLS_TABLE_OUTSIDE_H

#include "tools/table/shape.h"

/* It starts zeroed. */
typedef struct {
    int64_t count, first, last;
    int64_t data_count, first_data, last_data; /* of those that look like data */
} outside;

void outside_add(outside *o, shape line);

/* `where` is such as "above". */
void outside_warn(const outside *o, const char *where, fault *f);

#endif
