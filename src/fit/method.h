/* The course of a fit: which method it takes, and how it shares out its time. */
#ifndef ACGP_METHOD_H
#define ACGP_METHOD_H

#include "fit/objective_nearest.h"
#include "fit/search.h"

typedef struct {
    search search;
    acgp_model *model;
    sample rows;
    objective *exact;
    nearest *nearest; /* or NULL */
} fit;

/* Whether neighbours are asked for or to be tried, where a factor has room for so many of the rows. */
bool method_considers_neighbours(const acgp_options *options, const acgp_prior *prior, int64_t rows,
                                 int64_t room);
/* How many of the rows they can have. */
int64_t method_neighbour_rows(engine *e, const acgp_options *options, const acgp_data *data);

/* Whether a limit on the time makes neighbours worth trying after all. It measures the exact factor's speed.
 */
bool method_lacks_time_for_exact(fit *t);

/* Each leaves the search on the objective that is to condition the model, and with the best parameters for
 * it. A fault that cancelled them stands. */
void method_exact(fit *t);
void method_neighbours(fit *t);
/* Keeps the model to the rows that there is time for, under a limit or after an interruption. */
void method_close(fit *t);

#endif
