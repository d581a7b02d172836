/* What a model is of: the target as it is, within any bounds that its rows show; its square root or its
 * logarithm; or a count. A model has one family, so that its parameters and its components have one unit. */
#ifndef ACGP_MODEL_AUTO_FAMILY_H
#define ACGP_MODEL_AUTO_FAMILY_H

#include "model/auto/search.h"

/* What to fit with first. */
const observation *family_first(const search *s);
/* From that fit of the pilot to the best of those that the options, the prior and the targets allow. */
candidate_fit family_choose(search *s, candidate_fit first);
/* The whole of that for a table or for the user's kernel, with a search for a start on all the rows. It frees
 * the prior. */
candidate_fit family_fit(search *s, acgp_prior *prior);

/* Whether the targets could be counts; and the better likelihood for them on the pilot, from a Gaussian fit.
 */
bool family_may_count(const search *s);
candidate_fit family_try_counts(search *s, const candidate_fit *from);

#endif
