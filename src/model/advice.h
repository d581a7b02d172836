/* What a model's left-out rows suggest might do better. None of it is advice until it has been tried. */
#ifndef ACGP_MODEL_ADVICE_H
#define ACGP_MODEL_ADVICE_H

#include "model/model.h"

/* As a share of the target's deviation: an error so small that its shape does not matter, and one so large
 * that the model is no interpolator. */
static const double negligible_error = 0.03, clear_error = 0.1;

/* Whether the errors clearly grow or shrink with the predicted level or with an input. */
bool advice_noise_varies(const acgp_model *model, const struct model_verdict *v);
bool advice_has_heavy_tails(const struct model_verdict *v);
/* Whether the target is positive and skewed, and its errors are likelier in logarithms. */
bool advice_looks_logarithmic(const acgp_model *model, const struct model_verdict *v);

#endif
