/* A posterior's rows are merged where they are replicates. That is exact, and cheaper, and a site's own rows
 * do not use up its neighbours. */
#ifndef ACGP_POSTERIOR_SITES_H
#define ACGP_POSTERIOR_SITES_H

#include "posterior/posterior.h"

/* Once the rows have their values, and the prior its noise. The sites' weights are the sums of their rows'.
 */
void sites_merge(posterior *p);
/* Sets log p(y) of the rows from that of the sites. */
void sites_set_lml(posterior *p, double lml);
/* Sets the rows' weights from the sites'. */
void sites_share_weights(posterior *p);
/* The mean and the observed variance of some rows, each given all the others, on the host. `rows` ascend, or
 * are NULL for all. */
void sites_leave_out_rows(posterior *p, const int64_t *rows, int64_t count, double *mean, double *variance);

#endif
