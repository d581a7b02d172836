/* How well a model predicts its own rows, each from all the others. */
#ifndef ACGP_VERDICT_H
#define ACGP_VERDICT_H

#include "model/model.h"

enum { LEAST_REVIEWED_ROWS = 8, REVIEWED_TARGETS = 8 };

/* log p(y) of rows that are independent noise about their mean, which a signal has to beat. */
static inline double verdict_lml_of_noise(double rows, double deviation) {
    return -rows * (log(deviation) + (LOG_2PI + 1) / 2);
}

/* Of the selected target, if it has been made. */
const struct model_verdict *verdict_known(const acgp_model *model);
/* Makes it if need be, within a call that has entered the back end. NULL with a fault. */
const struct model_verdict *verdict_of(acgp_model *model);

#endif
