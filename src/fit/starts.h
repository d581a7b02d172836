/* The search for a start. The likelihood usually has an optimum at long length scales that calls all fine
 * structure noise. So the first climb's result is only the champion, and other starts challenge it. */
#ifndef ACGP_STARTS_H
#define ACGP_STARTS_H

#include "fit/search.h"

/* How many rows a fit starts on: the cap, halved until they are few. */
int64_t starts_rows(const search *s);
/* Whether there is anything to search for. */
bool starts_are_open(const search *s);
/* Leaves in s->best the best optimum that it finds on those rows, and returns whether a challenger won.
 *
 * Fine structure does not show in a sparse random subset. Where a challenger wins by it, the objective is
 * left on `runs`, the same rows in an order whose first few do show it. That is to be closed. */
bool starts_search(search *s, sample *runs);

#endif
