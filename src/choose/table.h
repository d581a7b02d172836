/* The kernel "auto" on a table or a map. */
#ifndef ACGP_CHOOSE_TABLE_H
#define ACGP_CHOOSE_TABLE_H

#include "choose/search.h"

/* NULL with a fault. */
acgp_model *table_fit(search *s);

#endif
