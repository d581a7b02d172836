/* Starts that are worth a climb. Each is made from the incumbent, changes only what the user has not given,
 * and is the best by value of a few variants. It is unknown if there is none. */
#ifndef ACGP_FIT_MULTISTART_CANDIDATES_H
#define ACGP_FIT_MULTISTART_CANDIDATES_H

#include "fit/multistart/race.h"
#include "fit/multistart/structure.h"

/* Whether a term is radial, with length scales that the search may choose. */
bool candidates_may_scale(const objective *o, int term);
/* Whether it may also take the fine structure in a sum, or the coarse. */
bool candidates_may_be_fine(const objective *o, int term);
/* Moves a start so that like terms of a sum differ in their scales. */
void candidates_part_like_terms(const objective *o, double *x);

/* Short scales along the inputs of a structure that is left in residuals of that variance. */
optimum candidate_of_structure(const race *r, subset on, const structure *found, double variance);
/* The inputs that matter the most, one to each of a sum's like terms. */
optimum candidate_of_single_inputs(const race *r, subset on);
/* Small and short for that term, and long scales for all the others. */
optimum candidate_of_fine_term(const race *r, subset on, int term);
/* That value for the parameter p, a period, or a multiple of it. */
optimum candidate_of_period(const race *r, subset on, int p, double period);
/* A half or a third of the incumbent's period, since any multiple of a period fits too. */
optimum candidate_of_part_period(const race *r, subset on, int p);
/* Any values that are not fixed, given or not. */
optimum candidate_at_random(const race *r, subset on, uint64_t key);
/* Other directions for the angle at p. */
optimum candidate_of_angle(const race *r, subset on, int p);
/* A quarter turn with the scales swapped is the same kernel. This makes the angle that of the longer. */
void candidates_turn_long_axis_first(const objective *o, double *x);

#endif
