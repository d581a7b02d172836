/* Rows at one site are exactly one row with their weighted mean, times a factor that holds their scatter:
 *
 *     log p(rows) = log p(means) - 1/2 [sum_rows (log 2 pi v + (y - mean)^2 / v) - sum_sites log 2 pi V]
 *
 * where v is a row's noise, and 1 / V is the sum of 1 / v at a site. */
#ifndef ACGP_GP_REPLICATES_H
#define ACGP_GP_REPLICATES_H

#include "gp/data.h"

/* Some rows in classes, which are numbered in the order of their first rows. */
typedef struct {
    int64_t rows, count;
    int64_t *of_row; /* to be freed; NULL if each row is a class of its own */
} partition;

/* By equal values in `width` columns of `rows` doubles each. */
partition partition_rows(const double *columns, int64_t rows, int width, fault *f);
/* Splits the classes of another partition likewise. */
partition partition_refine(partition coarse, const double *columns, int width, fault *f);

/* Where the sites are to be written: columns as data_read writes them, any further targets, each site's
 * share of the prior's noise, and the first row at each. */
typedef struct {
    double *columns, *extra_targets, *noise_share;
    int64_t *first_row;
} site_table;

/* For rows in arrays on the host. The prior's noise weighs them only where their own noise differs. */
void replicates_merge(const acgp_data *rows, partition sites, double prior_noise, site_table out);
/* log p(rows) - log p(means), summed over the targets. */
double replicates_lml(const acgp_data *rows, partition sites, const acgp_data *means, double prior_noise);

#endif
