/* Conditioning a model on more rows. */
#ifndef ACGP_ADD_ROWS_H
#define ACGP_ADD_ROWS_H

#include "model/model.h"

/* Within a call that has entered the back end. The targets are as the user has them. A failure leaves the
 * model as it was. */
void add_given_rows(acgp_model *model, const acgp_data *data);

#endif
