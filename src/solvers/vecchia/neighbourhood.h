/* Some rows, arranged so that each block of them, or any point, can be conditioned on the rows that are
 * nearest to it (Vecchia's approximation). */
#ifndef ACGP_SOLVERS_VECCHIA_NEIGHBOURHOOD_H
#define ACGP_SOLVERS_VECCHIA_NEIGHBOURHOOD_H

#include "gp/data.h"
#include "gp/kernel/covariance.h"
#include "solvers/vecchia/forest.h"

typedef struct neighbourhood {
    engine *engine;
    const acgp_data *data; /* made by data_of_columns, but for its targets */
    uint64_t seed;
    double *targets;      /* less the mean function, if there is one */
    double *least, *most; /* of each input */
    products products;
    int forest_count;
    forest forests[MOST_METRICS]; /* the first has the blocks */
    forest *device_forests;       /* a copy, if the back end searches and has the room */
} neighbourhood;

/* Why the prior cannot have neighbours, or NULL. */
const char *neighbourhood_refusal(const acgp_prior *prior);
/* For a prior that is not refused. Borrows the data, and arranges it by the prior's length scales. Safe to
 * close after a failure. */
void neighbourhood_open(neighbourhood *n, engine *e, const acgp_prior *prior, const acgp_data *data,
                        uint64_t seed);
/* The same, but it has no trees, and serves only to pack groups. The rows may still be put in another order.
 */
void neighbourhood_begin(neighbourhood *n, engine *e, const acgp_prior *prior, const acgp_data *data,
                         uint64_t seed);
/* As metrics_of. */
int neighbourhood_metrics(const neighbourhood *n, const acgp_prior *prior, metric out[MOST_METRICS]);
void neighbourhood_close(neighbourhood *n);
/* Arranges the rows anew if the length scales have moved, and returns whether they had. */
bool neighbourhood_follow(neighbourhood *n, const acgp_prior *prior);

/* The inputs, the target less any mean function, the rows' own noise, and then further targets. */
const double *neighbourhood_column(const neighbourhood *n, int column);

/* A job on groups of these rows, whose count, packing, scratch and results are still to be set. */
group_job neighbourhood_job(const neighbourhood *n, const covariance *c, group_task task, int neighbours,
                            int own);
/* Writes `count` conditioning rows as the first of a group's `size` rows. Blocks have all the targets, and a
 * point has one. */
void neighbourhood_pack(const neighbourhood *n, const int32_t *conditioning_set, int count, int size,
                        int targets, double *rows);
/* Fails, naming a row if one is given. */
void neighbourhood_fail(const neighbourhood *n, int32_t row);

#endif
