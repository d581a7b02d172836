/* What a Gaussian fit of all the rows shows of their noise. The search keeps it for every later fit. */
#ifndef ACGP_MODEL_AUTO_NOISE_H
#define ACGP_MODEL_AUTO_NOISE_H

#include "model/auto/search.h"

/* Rows with filled cells get the noise that those add. Then the noise varies, if that is asked for, or under
 * the kernel "auto" if it wins. `best` is fitted again wherever its rows are weighed afresh. */
void noise_learn(search *s, candidate_fit *best);
/* Whether a noise that varies would clearly win. */
bool noise_would_vary(search *s, candidate_fit *best);

#endif
