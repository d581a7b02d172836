/* The box that a search stays in. The default bounds only keep it from wandering, so one that holds it back
 * from a higher likelihood is moved, for as long as the arithmetic can bear that. */
#ifndef ACGP_BOUNDS_H
#define ACGP_BOUNDS_H

#include "fit/search.h"

/* -1 or 1 if a free parameter of s->best is on its lower or upper bound, and otherwise 0. */
int bounds_side(const search *s, int p);
/* Whether that parameter's default bounds have been moved as far as they go. */
bool bounds_are_spent(const search *s, int p);
/* Moves the default bounds that the last gradient at s->best presses on, and returns whether there were any.
 */
bool bounds_widen(search *s);
bool bounds_have_moved(const search *s);

#endif
