/* Putting fitted kernels together as the members of one model. */
#ifndef ACGP_CHOOSE_AVERAGE_H
#define ACGP_CHOOSE_AVERAGE_H

#include "choose/advice.h"

/* The plainest entrant: a constant, with the rows' own spread or rate. It is fitted only where it could get
 * any weight. */
outcome average_constant(search *s, const outcome *beside);

/* Weighs the outcomes and frees them. The first has a model, whose warnings become the call's. Each one's
 * draws share its weight. Where they cannot be members of one model, the heaviest is all of it. NULL with a
 * fault. */
acgp_model *average_of(search *s, outcome *all, int count, advice tried);

#endif
