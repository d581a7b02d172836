/* A kernel that is rougher than the data can pass noise off as signal. If no two rows are close, as in a
 * regular series, neither the likelihood nor leave-one-out objects, yet the intervals near the rows are far
 * too narrow. A smoother kernel cannot do that, so under the weak priors one is asked for the noise. */
#ifndef ACGP_HIDDEN_NOISE_H
#define ACGP_HIDDEN_NOISE_H

#include "objective/ascent.h"

/* The logarithm of the noise that the kernel should have on those rows, or -infinity if it hides none. `best`
 * may be unknown there. */
double hidden_noise_find(const objective *o, subset on, optimum best);
/* The optimum from x with the logarithm of the noise held there. */
optimum hidden_noise_hold(const objective *o, subset on, const double *x, double noise, climb_limits limits);
/* Whether the kernel has a term that could hide any. */
bool hidden_noise_is_possible(const kernel *k);

#endif
