#ifndef ACGP_NEWTON_H
#define ACGP_NEWTON_H

#include "fit/search.h"

/* The state of Newton steps, which carries over from one stage to the next. NULL with a fault. */
typedef struct newton newton;

newton *newton_create(const search *s);
void newton_destroy(newton *n);
/* Steps on so many rows until the next promises under `enough` nats a row. Returns what they gained a row. */
double newton_stage(search *s, newton *n, int64_t rows, double enough);

#endif
