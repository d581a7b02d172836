#include "choose/latent.h"

#include "choose/findings.h"
#include "choose/search.h"
#include "choose/series.h"
#include "prepare/outcomes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool lacks_values(const acgp_prior *prior) {
    for (const term *t = prior->kernel.terms; t < prior->kernel.terms + prior->kernel.term_count; t++)
        for (int which = 0; which < FIELD_ALPHA; which++)
            if (term_has(t, which) && !t->fields[which].count)
                return true;
    return false;
}

/* The Gaussian fit's prior, or NULL. */
static acgp_prior *fit_guesses(search *s, bool *is_series) {
    if (!s->target_varies)
        return NULL;
    acgp_model *series = s->asked.prior->automatic ? series_fit(s) : NULL;
    if ((*is_series = series)) {
        acgp_prior *prior = prior_copy(series->prior);
        acgp_model_destroy(series);
        return prior;
    }
    acgp_prior *prior = s->asked.prior->automatic
                            ? search_prior(s, s->rows.data.rows < AVERAGED_ROWS ? "matern32" : "se+ou")
                            : prior_copy(s->asked.prior);
    acgp_options options = *s->asked.options;
    options.max_seconds *= choosing_share;
    acgp_data rows = search_rows(s);
    if (prior)
        fit_find_start(&(fit_request){prior, &rows, &options, .start_time = s->asked.start_time}, prior);
    return prior;
}

static acgp_prior *search_start(const fit_request *r, bool *is_series) {
    fault *f = &r->prior->context->fault;
    acgp_prior *gaussian = prior_copy(r->prior), *found = NULL;
    if (!gaussian)
        return NULL;
    fault before = *f;
    acgp_options options = *r->options;
    options.strategy = ACGP_STRATEGY_STAGED;
    options.restarts = 0;
    options.transform = ACGP_TRANSFORM_NONE;
    options.transform_given = options.inner.keeps_copies = true;
    search s = search_open(&(fit_request){r->prior, r->data, &options, r->earlier, r->start_time});
    s.asked.earlier = NULL;
    gaussian->noise_given = false;
    gaussian->noise_limits = (limits){0};
    prior_set_likelihood(gaussian, NULL);
    s.asked.prior = gaussian;
    free(outcomes_take(&s.rows, r->prior->likelihood, f).y);
    if (!f->status)
        found = fit_guesses(&s, is_series);
    memcpy(f->warning, before.warning, sizeof f->warning); /* which are of the guesses */
    search_close(&s);
    acgp_prior_destroy(gaussian);
    return found;
}

/* What was asked for, but for the kernel and what else is not given. */
static acgp_prior *start_from(const acgp_prior *asked, const acgp_prior *found) {
    acgp_prior *start = prior_copy(asked);
    if (!start)
        return NULL;
    start->automatic = false;
    if (!found)
        return start;
    kernel_free(&start->kernel);
    kernel_copy(&start->kernel, &found->kernel, &asked->context->fault);
    memcpy(start->term_limits, found->term_limits, sizeof start->term_limits);
    start->mean = asked->mean_given ? asked->mean : found->mean;
    start->mean_given = true;
    for (int k = 0; k < asked->likelihood->own_count; k++) {
        if (asked->likelihood->own[k].relative && !asked->own_given[k]) {
            start->own[k] = sqrt(found->noise);
            start->own_given[k] = true;
        }
    }
    return start;
}

acgp_model *latent_fit(const fit_request *r) {
    bool is_series = false;
    acgp_prior *found = r->options->strategy != ACGP_STRATEGY_NONE && lacks_values(r->prior)
                            ? search_start(r, &is_series)
                            : NULL,
               *start = start_from(r->prior, found);

    acgp_options options = *r->options;
    options.inner.has_start = !options.restarts;
    options.inner.is_chosen = r->prior->automatic;
    acgp_model *model =
        start ? fit_run(&(fit_request){start, r->data, &options, r->earlier, r->start_time}).model : NULL;
    if (model && r->prior->automatic) {
        model->info.series = is_series;
        findings_of_latent(model);
    }
    acgp_prior_destroy(found);
    acgp_prior_destroy(start);
    return model;
}
