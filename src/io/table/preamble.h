/* Formats that list their columns before the rows: ARFF, and Geo-EAS as GSLIB writes it. */
#ifndef ACGP_PREAMBLE_H
#define ACGP_PREAMBLE_H

#include "io/table/records.h"

typedef struct {
    int count; /* 0 if the file has none */
    char **names;
    bool *nominal;
    char separator;
    size_t name_capacity, nominal_capacity;
} preamble;

/* If there is one, its lines are dropped. To be freed even on failure. */
preamble preamble_take(records *r);
void preamble_free(preamble *p);

#endif
