/* The parts of a kernel's sum, each given the rows. Members that have a part of the same name share it, and
 * one that lacks a part has 0 for it. */
#ifndef ACGP_COMPONENTS_H
#define ACGP_COMPONENTS_H

#include "model/model.h"

/* One after another, and then an empty one. To be freed. Without `inputs`, columns go by their numbers. */
char *components_names(const acgp_model *model, const char *const *inputs);
int components_count(const acgp_model *model);
/* As acgp_predict_components, on the host, within a call that has entered the back end. A model that is not
 * exact favours the rows just before the time `focus`. */
void components_predict(acgp_model *model, const acgp_data *points, double focus, double *mean,
                        double *variance);

#endif
