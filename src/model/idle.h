/* The inputs that have no effect on a model's mean. */
#ifndef ACGP_IDLE_H
#define ACGP_IDLE_H

#include "model/model.h"

/* Writes them to `idle`, and returns how many they are. It makes no claim of a model that predicts no better
 * than a constant, or whose fit was cut short. */
int idle_find(acgp_model *model, const acgp_verdict *verdict, int *idle);

#endif
