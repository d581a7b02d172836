/* What the user should know of a finished fit. A good one is silent. */
#ifndef ACGP_WARNINGS_H
#define ACGP_WARNINGS_H

#include "fit/search.h"

void warnings_give(const search *s, acgp_model *model, const sample *rows);
/* Of the parameters that were given. */
void warnings_of_start(const acgp_prior *prior, const data_scales *scales, const acgp_data *data);

#endif
