/* Which rows a fit takes, and which solver it starts with. */
#ifndef ACGP_PLAN_H
#define ACGP_PLAN_H

#include "fit/objective/objective.h"

enum {
    EXACT_ROWS = 12288,  /* so many get the factor if memory and time allow: it takes seconds and 0.6 GB */
    HELD_OUT_ROWS = 1024 /* give a mean NLPD to about 0.03, and a difference far better */
};

typedef struct {
    int64_t rows;     /* to fetch from the source */
    int64_t capacity; /* of those, what a factor has the memory for */
    bool approximate; /* another method than the factor is asked for, or neighbours are to be tried */
} allowance;

/* It binds the prior to the data's columns, and refuses whatever cannot go together, before any work. */
allowance plan_rows(acgp_prior *prior, const acgp_data *data, const acgp_options *options);

typedef struct {
    evaluator *exact; /* which the search for a start always uses */
    evaluator *full;  /* of exact quality: by iterations, or else the same */
    evaluator *first; /* to optimise with: by neighbours, or else the same as the last */
    bool has_rival;   /* the first is by neighbours, and the second could take all the rows in its place */
} plan;

/* Safe to close after a failure. */
plan plan_solvers(const objective *o, allowance allowed);
void plan_close(plan p);
/* The most of those rows whose model takes a share of the time that is left. */
int64_t plan_affordable_rows(const objective *o, subset on, double share);

/* Roughly, before anything is known of the rows. */
double plan_operations(const acgp_data *data, const acgp_options *options);

#endif
