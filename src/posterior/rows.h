/* Making a posterior's rows on the host. Each result is freed by posterior_rows_free, even after a fault. */
#ifndef ACGP_POSTERIOR_ROWS_H
#define ACGP_POSTERIOR_ROWS_H

#include "posterior/posterior.h"

posterior_rows posterior_rows_create(int64_t count, int inputs, int extra_count, fault *f);

/* A copy of its rows, weights included. */
posterior_rows posterior_rows_copy(const posterior *p);
/* The rows at those positions, with only the selected target. */
posterior_rows posterior_rows_select(const posterior *p, const int64_t *rows, int64_t count);
/* Its rows and then the data's, which are numbered from `first_index`, without weights or raw targets. */
posterior_rows posterior_rows_join(const posterior *p, const acgp_data *data, int64_t first_index);
/* Its rows but for those at the ascending positions, numbered afresh. It has one target. */
posterior_rows posterior_rows_without(const posterior *p, const int64_t *removed, int64_t count);

#endif
