/* The section of a model file that holds the members after the first. */
#ifndef ACGP_MODEL_FILE_MEMBERS_H
#define ACGP_MODEL_FILE_MEMBERS_H

#include "base/wire.h"
#include "model/model.h"

void members_put(const void *subject, wire_writer *w);
/* The model has its rows, with all their targets. */
void members_get(wire_reader *r, acgp_model *model, fault *f);

/* Reads and checks the kernel of any model that knows its count of inputs. */
void kernel_get(wire_reader *r, posterior *p, fault *f);
/* An exact posterior whose prior and rows are still to be read. NULL with a fault. */
posterior *posterior_to_read(acgp_context *context, int inputs);

#endif
