/* What a model's left-out rows say would do better. */
#ifndef ACGP_ADVICE_H
#define ACGP_ADVICE_H

#include "model/model.h"

typedef struct {
    const char *text, *setting; /* as acgp_verdict has them */
} advice;

advice advice_for(const acgp_model *model, const struct model_verdict *v);

/* Whether the errors clearly grow or shrink with the predicted level or with an input. */
bool advice_noise_varies(const acgp_model *model, const struct model_verdict *v);

#endif
