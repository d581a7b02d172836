/* A model's rows are merged where they are replicates. That is exact, and cheaper, and a site's own rows do
 * not use up its neighbours. */
#ifndef ACGP_POSTERIOR_SITES_H
#define ACGP_POSTERIOR_SITES_H

#include "model/model.h"

/* Once the rows have their values, and the prior its noise. The sites' weights are the sums of their rows'.
 */
void sites_merge(acgp_model *model);
/* Sets log p(y) of the rows, in each target's own units, from that of the sites. */
void sites_set_lml(acgp_model *model, double lml);
/* Sets the rows' weights from the sites'. */
void sites_share_weights(acgp_model *model);
/* The mean and the observed variance of some rows, each given all the others, on the host. `rows` ascend, or
 * are NULL for all. */
void sites_leave_out_rows(acgp_model *model, const int64_t *rows, int64_t count, double *mean,
                          double *variance);

#endif
