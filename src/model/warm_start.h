/* What a model that is refitted takes over from the earlier one. */
#ifndef ACGP_MODEL_WARM_START_H
#define ACGP_MODEL_WARM_START_H

#include "model/model.h"

/* A copy of the model's prior in which every parameter counts as given. NULL for no model. */
acgp_prior *warm_start_of(const acgp_model *model);
/* Its parameters, all given, with what `limits` fixes and bounds unless that is NULL. To be destroyed, even
 * after a fault. */
acgp_prior *warm_start_prior(const acgp_model *earlier, const acgp_prior *limits);
/* Before the fit: its columns, its targets' units and its notes. */
void warm_start_inherit(const acgp_model *earlier, acgp_model *model);

#endif
