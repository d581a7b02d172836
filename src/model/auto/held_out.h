/* How well an entrant predicts rows that it has not seen, in the target's own units. A table's rows are each
 * left out, and a series is forecast from earlier origins. */
#ifndef ACGP_MODEL_AUTO_HELD_OUT_H
#define ACGP_MODEL_AUTO_HELD_OUT_H

#include "model/auto/search.h"

/* Makes them if need be. NULL if it has no model, or with a fault. */
const held_out *held_out_of(search *s, candidate_fit *o);
/* The same by leaving rows out, whatever the search's horizon. To be freed. */
held_out held_out_rows(search *s, const candidate_fit *o);
/* Of its parts and targets, to be changed, rescored and freed. It has no count with a fault. */
held_out held_out_copy(const held_out *from, fault *f);
/* From parts that have been changed. */
void held_out_rescore(const search *s, const candidate_fit *o, held_out *h);

/* In nats: the mean of two scores, the whole density's and a Gaussian's with the mean's squared error. A
 * density alone cannot see a mean that explodes. */
double held_out_merit(double log_chance, double squared_error);
/* That of all its rows, by their worth. */
double held_out_total(const held_out *h);

/* As a model has it, or 0 if the entrant has no exponential. Along a time it is placed by forecasts. */
double held_out_bend_ratio(search *s, candidate_fit *o);

#endif
