/* Formats that list their columns before the rows: ARFF, and Geo-EAS as GSLIB writes it. */
#ifndef ACGP_TOOLS_TABLE_PREAMBLE_H
#define ACGP_TOOLS_TABLE_PREAMBLE_H

#include "tools/table/records.h"
#include "tools/table/selection.h"

/* If the file has such a list, that becomes the heading, and its lines are dropped. Returns the separator
 * that the format has, or 0. */
char preamble_take(records *r, heading *h);

#endif
