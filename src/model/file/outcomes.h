/* The sections of a model file for a likelihood that is not Gaussian, and for a noise that varies. */
#ifndef ACGP_MODEL_FILE_OUTCOMES_H
#define ACGP_MODEL_FILE_OUTCOMES_H

#include "base/wire.h"
#include "model/model.h"

void likelihood_put(const void *subject, wire_writer *w);
void likelihood_get(wire_reader *r, acgp_model *model, fault *f);

void noise_put(const void *subject, wire_writer *w);
void noise_get(wire_reader *r, acgp_model *model, fault *f);
/* How that noise's predictions become its levels. */
void levels_put(const void *subject, wire_writer *w);
void levels_get(wire_reader *r, acgp_model *model, fault *f);

#endif
