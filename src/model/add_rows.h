/* Conditioning a model on more rows. */
#ifndef ACGP_ADD_ROWS_H
#define ACGP_ADD_ROWS_H

#include "model/model.h"

/* To every member, within a call that has entered the back end. A failure leaves the model as it was. */
void add_rows(acgp_model *model, const acgp_data *warped);

/* The same for rows whose targets are as the user has them. */
void add_given_rows(acgp_model *model, const acgp_data *data);

/* The model's rows and then the data's, without weights or outcomes. */
model_rows joined_rows(const acgp_model *model, const acgp_data *data);

#endif
