#ifndef ACGP_LML_H
#define ACGP_LML_H

#include "adaptive/result.h"

/* Fills in a result, for a prior that is bound to the data's columns. */
typedef void (*lml_way)(const acgp_prior *prior, const acgp_data *data, const acgp_options *options,
                        acgp_result *result);

/* acgp_lml, by the block loop unless another way is given. */
acgp_status lml_call(const acgp_prior *prior, const acgp_data *data, const acgp_options *options, lml_way way,
                     acgp_result **result);

#endif
