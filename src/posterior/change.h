/* Changing the rows of a posterior that is conditioned, in two steps, so that several can change together. */
#ifndef ACGP_POSTERIOR_CHANGE_H
#define ACGP_POSTERIOR_CHANGE_H

#include "posterior/posterior.h"

/* What a posterior had before. */
typedef struct {
    posterior_rows rows;
    posterior_sites sites;
    double lml, logdet;
} former_rows;

/* Takes the new rows over, even after a fault, and has the solver follow the change. */
former_rows change_begin(posterior *p, posterior_rows rows, const conditioning *c);
/* Keeps the change if the call is free of faults, and otherwise undoes it. */
void change_end(posterior *p, former_rows was);
/* change_begin for more rows, which are numbered from `first_index`. */
former_rows change_add(posterior *p, const acgp_data *data, int64_t first_index);

#endif
