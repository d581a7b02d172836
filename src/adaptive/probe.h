/* Probe rows: rows past the factored ones, solved against the factor to show what the rest will add. */
#ifndef ACGP_PROBE_H
#define ACGP_PROBE_H

#include "adaptive/rule.h"
#include "adaptive/sketch.h"

/* Fills an empty survey with the paper's sums over the next block, which past the cap goes through scratch.
 */
void probe_paper(factor *f, survey *s);
/* Grows a survey of learning curves to at least the wanted rows, and at least one block. Rows that the factor
 * is likely to reach keep their work in panels, and the others stream through scratch. */
void probe_curves(factor *f, sketch *rough, survey *s, const int64_t wanted[TIERS]);
/* Gives every row from `first` on its residual, and solves the few with the largest. Returns what their
 * errors take off log p(y). */
double probe_suspects(factor *f, sketch *rough, int64_t first);

#endif
