/* Formats that list their columns before the rows: ARFF, and Geo-EAS as GSLIB writes it. */
#ifndef ACGP_IO_TABLE_PREAMBLE_H
#define ACGP_IO_TABLE_PREAMBLE_H

#include "io/table/records.h"
#include "io/table/selection.h"

/* If the file has such a list, that becomes the heading, and its lines are dropped. Returns the separator
 * that the format has, or 0. */
char preamble_take(records *r, heading *h);

#endif
