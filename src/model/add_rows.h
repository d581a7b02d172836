/* Conditioning a model on more rows. */
#ifndef ACGP_ADD_ROWS_H
#define ACGP_ADD_ROWS_H

#include "model/model.h"

/* To every member, within a call that has entered the back end. A failure leaves the model as it was. */
void add_rows(acgp_model *model, const acgp_data *warped);

#endif
