#include "model/auto/latent.h"

#include "base/statistics.h"
#include "fit/rows/raw_targets.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    acgp_options options;
    acgp_data data;
} guessing;

static void make_gaussian(acgp_prior *prior) {
    prior->noise_given = prior->laplace = false;
    prior->noise_limits = (limits){0};
    prior_set_likelihood(prior, NULL);
}

search latent_open_guesses(const search *s) {
    search g = *s;
    g.asked.prior = g.prior = prior_copy(s->prior);
    g.asked.earlier = NULL;
    g.pilot = (sample){0};
    g.scales = (data_scales){0};
    g.level_counts = NULL;
    g.evaluations = 0;
    guessing *own = host_copy(s->fault, &(guessing){*s->asked.options, *s->asked.data}, 1, sizeof *own);
    g.asked.options = (acgp_options *)own;
    sample_select(&g.rows, &s->rows, NULL, s->rows.data.rows, s->fault);
    if (!own || !g.prior || s->fault->status)
        return g;
    own->options.strategy = ACGP_STRATEGY_STAGED;
    own->options.restarts = 0;
    own->data.has_exposure = false;
    g.asked.data = &own->data;
    make_gaussian(g.prior);
    free(raw_targets_take(&g.rows, s->prior->likelihood, s->fault).y);
    g.scales = s->fault->status ? g.scales : scales_measure(&g.rows, g.rows.data.rows, s->fault);
    g.target_varies = spread_of(g.rows.data.y.values, g.rows.data.rows).deviation > 0;
    return g;
}

void latent_close_guesses(search *s, search *guesses) {
    s->interrupted = guesses->interrupted;
    free((acgp_options *)guesses->asked.options);
    search_close(guesses);
}

/* A class's guesses are Newton's step from even odds. One from the rows' own rate is longer, the rarer the
 * class. */
static void start_from_rate(const search *s, acgp_prior *start) {
    double rate = s->scales.mean[s->scales.inputs];
    if (!(rate > 0 && rate < 1))
        return;
    search_scale_kernel(start, 1 / square(4 * rate * (1 - rate)));
    start->mean = log(rate / (1 - rate));
    start->mean_given = true;
}

static void take_from_gaussian(const search *s, acgp_prior *start, double noise) {
    const likelihood *l = start->likelihood;
    if (l->link == LINK_LOGIT && !search_speaks_of_target(s))
        start_from_rate(s, start);
    for (int k = 0; k < l->own_count; k++) {
        if (l->own[k].relative && !start->own_given[k]) {
            start->own[k] = sqrt(noise);
            start->own_given[k] = true;
        }
    }
}

acgp_prior *latent_start(const search *s, const acgp_prior *found) {
    acgp_prior *start = prior_copy(s->prior);
    if (!start)
        return NULL;
    start->automatic = false;
    kernel_free(&start->kernel);
    kernel_copy(&start->kernel, &found->kernel, s->fault);
    memcpy(start->term_limits, found->term_limits, sizeof start->term_limits);
    start->mean = start->mean_given ? start->mean : found->mean;
    start->mean_given = true;
    if (!s->fault->status)
        take_from_gaussian(s, start, found->noise);
    return start;
}

static bool lacks_values(const acgp_prior *prior) {
    for (const term *t = prior->kernel.terms; t < prior->kernel.terms + prior->kernel.term_count; t++)
        for (int which = 0; which < FIELD_ALPHA; which++)
            if (term_has(t, which) && !t->fields[which].count)
                return true;
    return false;
}

/* It frees the prior. The warnings would be of the guesses. */
static acgp_prior *find_start(search *s, acgp_prior *prior) {
    search g = latent_open_guesses(s);
    if (!s->fault->status && g.target_varies) {
        fault before = *s->fault;
        acgp_options options = *g.asked.options;
        options.max_seconds *= choosing_share;
        options.inner.keeps_copies = true;
        acgp_data rows = search_rows(&g);
        make_gaussian(prior);
        fit_find_start(&(fit_request){prior, &rows, &options, .start_time = s->asked.start_time}, prior);
        memcpy(s->fault->warning, before.warning, sizeof before.warning);
        acgp_prior *found = prior;
        prior = s->fault->status ? NULL : latent_start(s, found);
        acgp_prior_destroy(found);
    }
    latent_close_guesses(s, &g);
    return prior;
}

candidate_fit latent_fit(search *s, acgp_prior *prior) {
    if (s->asked.options->strategy != ACGP_STRATEGY_NONE && lacks_values(prior))
        prior = find_start(s, prior);
    return search_fit(s, (attempt){prior, &plain_observation, .has_start = !s->asked.options->restarts,
                                   .is_entrant = s->prior->automatic, .is_reviewed = true});
}

candidate_fit latent_try(search *s, const candidate_fit *from, const likelihood *l) {
    acgp_prior *start = search_start_under(s, from, l->guess);
    if (start) {
        double noise = start->noise;
        make_gaussian(start);
        prior_set_likelihood(start, l);
        take_from_gaussian(s, start, noise);
    }
    return search_fit(s, (attempt){start, &plain_observation, .on_pilot = true, .has_start = true,
                                   .is_entrant = true, .is_reviewed = true, .may_fail = true});
}

void latent_adopt(search *s, acgp_prior *prior, const likelihood *l) {
    prior_set_likelihood(s->prior, l);
    if (prior)
        prior_set_likelihood(prior, l);
    memset(sample_column(&s->rows, s->rows.data.inputs + 1), 0, s->rows.data.rows * sizeof(double));
}
