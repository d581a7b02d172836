/* Weighing entrants by how well they predict held-out rows (Yao, Vehtari, Simpson and Gelman, 2018). Every
 * choice that a fit makes goes through this.
 *
 * An entrant's parameters have seen those rows, so it is charged a nat for each that they have settled, as by
 * Akaike. Few rows say little, so the evidence counts as some more. */
#ifndef ACGP_MODEL_AUTO_STACKING_H
#define ACGP_MODEL_AUTO_STACKING_H

#include "model/auto/search.h"

enum { MOST_ENTRANTS = 4 };

/* The weights under which their mixture does best. One that has no model gets none. A constant comes last,
 * and gets all unless the evidence is against it, or another clearly beats it. */
void stacking_weigh(search *s, candidate_fit *all, int count, double *weights);
bool stacking_is_constant(const candidate_fit *o);
/* The incumbent's weight beside one rival, under a prior that gives each so many rows. Both have their
 * held-out rows. */
double stacking_hedge(search *s, candidate_fit *rival, candidate_fit *incumbent, double least_rows);

/* Where only one of two can stay. To win `clearly` is to win by a standard error. */
bool stacking_prefers(search *s, candidate_fit *rival, candidate_fit *incumbent);
bool stacking_clearly_prefers(search *s, candidate_fit *rival, candidate_fit *incumbent);

#endif
