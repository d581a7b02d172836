/* What a model's left-out rows suggest might do better. None of it is advice until it has been tried. */
#ifndef ACGP_MODEL_ADVICE_H
#define ACGP_MODEL_ADVICE_H

#include "model/model.h"

/* Whether the errors clearly grow or shrink with the predicted level or with an input. */
bool advice_noise_varies(const acgp_model *model, const struct model_verdict *v);
bool advice_has_heavy_tails(const struct model_verdict *v);
/* Whether the target is positive and skewed, and its errors are likelier in logarithms. */
bool advice_looks_logarithmic(const acgp_model *model, const struct model_verdict *v);

#endif
