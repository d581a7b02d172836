/* Putting fitted kernels together as the members of one model. */
#ifndef ACGP_MODEL_AUTO_AVERAGE_H
#define ACGP_MODEL_AUTO_AVERAGE_H

#include "model/auto/advice.h"

/* Members are exact and share all the rows, which a likelihood's regressions do not. */
bool average_may_have(const search *s, const candidate_fit *o);

/* The plainest entrant: a constant, with the rows' own spread or rate. It is fitted only where it could get
 * any weight. */
candidate_fit average_constant(search *s, const candidate_fit *beside);

/* Weighs the candidates and frees them. The first has a model, whose warnings become the call's. Each one's
 * draws share its weight. Where they cannot be members of one model, the best alone is all of it. NULL with a
 * fault. */
acgp_model *average_of(search *s, candidate_fit *all, int count, advice tried);

#endif
