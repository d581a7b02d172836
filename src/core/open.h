/* The one place that knows which back ends there are. */
#ifndef ACGP_OPEN_H
#define ACGP_OPEN_H

#include "core/context.h"

/* Opens the back end that the context asks for. If it cannot be had, there is a fault and the engine has no
 * table. */
void open_backend(acgp_context *context);

#endif
