/* The inputs that have no effect on a model's mean. */
#ifndef ACGP_IDLE_H
#define ACGP_IDLE_H

#include "model/model.h"

/* Writes those of one of its posteriors to `idle`, and returns how many they are. It makes no claim of a
 * model that predicts no better than a constant, or whose fit was cut short. */
int idle_find(const acgp_model *model, posterior *of, const acgp_verdict *verdict, int *idle);

#endif
