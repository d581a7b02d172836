#include "model/auto/advice.h"

#include "model/advice.h"
#include "model/auto/family.h"
#include "model/auto/latent.h"
#include "model/auto/noise.h"
#include "model/auto/stacking.h"
#include "model/verdict.h"
#include "model/warm_start.h"

typedef struct {
    search *search;
    candidate_fit *whole, on_pilot; /* the second is made on request, unless the pilot is all the rows */
} hearing;

static candidate_fit *incumbent_of(hearing *h) {
    search *s = h->search;
    if (s->rows.data.rows <= TABLE_PILOT_ROWS)
        return h->whole;
    if (!h->on_pilot.transform) {
        search_take_pilot(s, TABLE_PILOT_ROWS, false);
        h->on_pilot =
            search_fit(s, (attempt){warm_start_of(h->whole->model), h->whole->transform, .on_pilot = true,
                                    .has_start = true, .is_entrant = true, .may_fail = true});
    }
    return &h->on_pilot;
}

static bool may_try(hearing *h) {
    return !search_is_over(h->search) && incumbent_of(h)->model;
}

/* It frees the rival. */
static bool wins(hearing *h, candidate_fit rival) {
    bool won = stacking_clearly_prefers(h->search, &rival, incumbent_of(h));
    candidate_free(&rival);
    return won;
}

static bool likelihood_wins(hearing *h, const likelihood *l) {
    return search_allows_likelihood(h->search) && may_try(h) &&
           wins(h, latent_try(h->search, incumbent_of(h), l));
}

/* Of what the kernel "auto" would have tried by itself. */
static advice of_family(hearing *h, const struct model_verdict *v) {
    search *s = h->search;
    if (family_may_count(s) && s->targets.most == 1 && likelihood_wins(h, &bernoulli_likelihood))
        return (advice){"the target is only ever 0 or 1; as a class it gets a probability",
                        "likelihood bernoulli"};
    if (family_may_count(s) && s->targets.most > 1 && may_try(h)) {
        candidate_fit counted = family_try_counts(s, incumbent_of(h));
        bool is_poisson = counted.model && counted.model->posterior->prior->likelihood == &poisson_likelihood;
        if (wins(h, counted))
            return (advice){"the target is a count, which has a likelihood of its own",
                            is_poisson ? "likelihood poisson" : "likelihood negative-binomial"};
    }
    if (h->whole->transform == &plain_observation && !s->asked.options->transform_given &&
        !search_speaks_of_target(s) && advice_looks_logarithmic(h->whole->model, v) && may_try(h) &&
        wins(h, search_fit(s, (attempt){search_start_under(s, incumbent_of(h), log), &log_observation,
                                        .on_pilot = true, .has_start = true, .is_entrant = true,
                                        .may_fail = true}))) {
        fault_warn(s->fault, "the target is positive and skewed, and its errors grow with it; fit its "
                             "logarithm instead, with the transform log");
        return (advice){"the errors grow with the target; its logarithm predicts better", "transform log"};
    }
    if (!s->asked.options->varying_noise && noise_would_vary(s, h->whole))
        return (advice){"the errors are larger in some places than in others; the noise can follow them",
                        "varying-noise"};
    return (advice){0};
}

advice advice_find(search *s, candidate_fit *best) {
    bool hurried = s->hurried;
    acgp_model *model = best->model;
    const struct model_verdict *v = model && !hurried ? verdict_known(model) : NULL;
    if (!v || model->posterior->prior->likelihood || model->info.targets > 1 ||
        model->posterior->rows.count < LEAST_REVIEWED_ROWS || !model->info.evaluations || s->asked.earlier ||
        s->varying.posterior || s->stand_ins)
        return (advice){0};
    hearing h = {s, best};
    advice found = s->prior->automatic ? (advice){0} : of_family(&h, v);
    if (!found.text && v->summary.rmse > negligible_error * v->summary.deviation &&
        advice_has_heavy_tails(v) && likelihood_wins(&h, &student_likelihood))
        found = (advice){"the errors have heavy tails; Student's t keeps outliers from bending the fit",
                         "likelihood student"};
    candidate_free(&h.on_pilot);
    sample_close(&s->pilot);
    s->hurried = hurried; /* the model itself had its time */
    return found;
}
