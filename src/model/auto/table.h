/* The kernel "auto" on a table or a map. */
#ifndef ACGP_MODEL_AUTO_TABLE_H
#define ACGP_MODEL_AUTO_TABLE_H

#include "model/auto/search.h"

/* NULL with a fault. */
acgp_model *table_fit(search *s);

#endif
