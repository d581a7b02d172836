/* The range of a model's rows along each input. */
#ifndef ACGP_EXTENT_H
#define ACGP_EXTENT_H

#include "model/model.h"

typedef struct {
    double from, to;
} stretch;

/* Longitudes that lie across the end of their range go on past it, as from 170 to 190. */
stretch extent_along(acgp_model *model, int input);

/* Of points that lie far outside it, unless they are on a device or come from a caller's function. */
void extent_warn(acgp_model *model, const acgp_data *points);
/* Of points that lack the exposure that the rows had. */
void exposure_warn(const acgp_model *model, const acgp_data *points);

#endif
