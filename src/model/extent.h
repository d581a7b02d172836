/* The range of a model's rows along each input. */
#ifndef ACGP_EXTENT_H
#define ACGP_EXTENT_H

#include "model/model.h"

/* Of points that lie far outside it, unless they are on a device or come from a caller's function. */
void extent_warn(acgp_model *model, const acgp_data *points);

#endif
