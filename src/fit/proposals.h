/* Starts that are worth a climb. Each is made from the champion, changes only what the user has not given,
 * and is the best by value of a few variants. */
#ifndef ACGP_PROPOSALS_H
#define ACGP_PROPOSALS_H

#include "fit/search.h"
#include "fit/structure.h"

/* Whether the search may choose a field of a term. */
bool proposals_may_choose(const search *s, int term, field which);
/* Moves the start so that like terms of a sum differ in their scales. */
void proposals_part_like_terms(search *s);

/* Each of these evaluates its variants, which leaves the best in s->best. */

/* Short scales in one term, along the inputs of a structure that is left in residuals of that variance. */
void propose_structure(search *s, const double *champion, int term, const structure *found, double variance);
/* One scale for all the inputs, from the rows' spacing to their range, but not near the champion's own. */
void propose_common_scale(search *s, const double *champion);
/* The inputs that matter the most, one to each of a sum's like terms. */
void propose_additive(search *s, const double *champion);
/* Whether a term may take the fine structure in a sum, or the coarse. */
bool proposals_has_role(const search *s, int term);
/* Small and short for that term, and long scales for all the others. */
void propose_fine_term(search *s, const double *champion, int term);
/* Next to no noise, as in a simulation. */
void propose_no_noise(search *s, const double *champion);
/* A period on one axis of a term, or a multiple of it. */
void propose_period(search *s, const double *champion, int term, int axis, double period);
/* A half or a third of the champion's period on that axis, since any multiple of a period fits too. */
void propose_part_of_period(search *s, const double *champion, int term, int axis);
/* Any values that are not fixed, given or not. */
void propose_at_random(search *s, uint64_t key);

#endif
