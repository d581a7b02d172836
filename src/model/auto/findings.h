/* What the kernel "auto" has found, in words. */
#ifndef ACGP_MODEL_AUTO_FINDINGS_H
#define ACGP_MODEL_AUTO_FINDINGS_H

#include "model/auto/series_kernel.h"

void findings_of_series(const search *s, acgp_model *model, acgp_model *pilot, const seasons *list);

void findings_of_table(acgp_model *model);

#endif
