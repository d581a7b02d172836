/* The inputs that have no effect on a model's mean. */
#ifndef ACGP_IDLE_H
#define ACGP_IDLE_H

#include "model/model.h"

/* How often chance alone may bring advice on the errors, or show an input to matter. */
static const double advice_chance = 1e-3;

/* Writes those of one of its posteriors to `idle`, and returns how many they are. It makes no claim of a
 * model that predicts no better than a constant, or whose fit was cut short. */
int idle_find(const acgp_model *model, posterior *of, const acgp_verdict *verdict, int *idle);

#endif
