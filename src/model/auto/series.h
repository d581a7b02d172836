/* The kernel "auto" on a series. */
#ifndef ACGP_MODEL_AUTO_SERIES_H
#define ACGP_MODEL_AUTO_SERIES_H

#include "model/auto/search.h"

/* Rows with a date are a series. So are those of a lone input, if it has regular steps or a season. NULL for
 * any others, and with a fault. */
acgp_model *series_fit(search *s);

#endif
