/* The sections at the end of a model file, from version 2 on. */
#ifndef ACGP_MODEL_FILE_SECTIONS_H
#define ACGP_MODEL_FILE_SECTIONS_H

#include "base/wire.h"
#include "model/model.h"

/* All that the model needs, which may be none. */
void sections_put(const acgp_model *model, wire_writer *w);
/* The next one, into a model that has its rows and its sites. */
void sections_get(wire_reader *r, acgp_model *model, fault *f);

#endif
