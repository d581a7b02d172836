/* Fits whose likelihood is not Gaussian. Each starts from the optimum of a Gaussian one. So it shares the
 * whole search for a start, and the choice of a kernel, at a third of their cost. */
#ifndef ACGP_MODEL_AUTO_LATENT_H
#define ACGP_MODEL_AUTO_LATENT_H

#include "model/auto/search.h"

/* A search like `s`, but Gaussian, and on each row's own guess at f. */
search latent_open_guesses(const search *s);
/* It tells `s` of its time. */
void latent_close_guesses(search *s, search *guesses);
/* The search's own prior, but for the kernel and what else is not given, which come from a fit to those. */
acgp_prior *latent_start(const search *s, const acgp_prior *found);

/* Of all the rows, under the search's likelihood. It frees the prior. */
candidate_fit latent_fit(search *s, acgp_prior *prior);
/* One climb on the pilot under a likelihood that the search does not have, from a Gaussian fit of its
 * targets. */
candidate_fit latent_try(search *s, const candidate_fit *from, const likelihood *l);
/* Makes that the search's likelihood, and the prior's unless that is NULL. */
void latent_adopt(search *s, acgp_prior *prior, const likelihood *l);

#endif
