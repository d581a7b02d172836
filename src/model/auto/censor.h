/* A Gaussian fit takes a target on a floor for a value like any other. That flattens the function there, and
 * hides how sure a 0 can be. This takes such targets as censored instead. */
#ifndef ACGP_MODEL_AUTO_CENSOR_H
#define ACGP_MODEL_AUTO_CENSOR_H

#include "model/auto/search.h"

bool censor_is_possible(const search *s, const candidate_fit *o);
/* From a fit of the pilot, or without one of all the rows. It has no model if it fails. */
candidate_fit censor_fit(search *s, const candidate_fit *from);
/* Has every later fit of all the rows take the stand-ins of that one. */
void censor_adopt(search *s, const candidate_fit *o);

#endif
