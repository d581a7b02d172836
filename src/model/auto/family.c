#include "model/auto/family.h"

#include "base/statistics.h"
#include "model/auto/censor.h"
#include "model/auto/held_out.h"
#include "model/auto/latent.h"
#include "model/auto/stacking.h"
#include "model/verdict.h"
#include "model/warm_start.h"

/* What the rows must gain from a floor at 0, and from a ceiling at 1. The second asks for less, since it is
 * no accident if they all lie just under 1. */
static const double floor_gain = 2, ceiling_gain = 0.5;
/* By the rule of three, a rate below the first gives zeros. Counts have at least that share of such rows. */
static const double small_count = 3, small_counts_share = 0.01;

static bool is_open(const search *s) {
    const acgp_options *options = s->asked.options;
    return !s->asked.earlier && !s->prior->likelihood && !s->prior->mean_function && s->targets.least >= 0 &&
           s->target_varies && s->rows.data.rows >= LEAST_CHOSEN_ROWS &&
           (options->transform_given ? options->transform == ACGP_TRANSFORM_AUTO : s->prior->automatic);
}

const observation *family_first(const search *s) {
    acgp_transform asked = s->asked.options->transform;
    return s->asked.earlier               ? s->asked.earlier->observation
           : asked == ACGP_TRANSFORM_LOG  ? &log_observation
           : asked == ACGP_TRANSFORM_SQRT ? &root_observation
                                          : &plain_observation;
}

/* Rows show a bound if the model expects some of them past it, and none is. Each then gains the logarithm of
 * its chance of being within. */
static const observation *bounds_shown(search *s, const candidate_fit *plain) {
    held_out h = held_out_rows(s, plain);
    double gains[2] = {0};
    for (const predictive_part *p = h.parts; p < h.parts + h.count; p++) {
        gains[0] -= log(normal_below(p->warped.mean / sqrt(p->warped.variance)));
        gains[1] -= log(normal_below((1 - p->warped.mean) / sqrt(p->warped.variance)));
    }
    held_out_free(&h);
    return s->targets.most <= 1 && gains[1] > ceiling_gain && gains[0] + gains[1] > floor_gain
               ? &share_observation
           : gains[0] > floor_gain ? &floored_observation
                                   : &plain_observation;
}

/* Whole numbers that are hardly ever small are as likely a rounded measure, and a transform serves them. */
bool family_may_count(const search *s) {
    if (!search_allows_likelihood(s) || !s->targets.whole || s->targets.least < 0 ||
        poisson_likelihood.refusal(s->targets.most))
        return false;
    double small = 0;
    for (int64_t i = 0; i < s->rows.data.rows; i++)
        small += strided_get(s->rows.data.y, i, 0) <= small_count;
    return s->rows.data.rows >= LEAST_REVIEWED_ROWS &&
           small >= small_counts_share * (double)s->rows.data.rows;
}

/* Poisson's is tried unless the dispersion more than doubles the variance of a usual count. */
candidate_fit family_try_counts(search *s, const candidate_fit *from) {
    candidate_fit best = latent_try(s, from, &negative_binomial_likelihood);
    if (!best.model || search_is_over(s) ||
        *best.model->posterior->prior->own * s->scales.mean[s->scales.inputs] > 1)
        return best;
    acgp_prior *start = warm_start_of(best.model);
    if (start)
        prior_set_likelihood(start, &poisson_likelihood);
    candidate_fit plain =
        search_fit(s, (attempt){start, &plain_observation, .on_pilot = true, .has_start = true,
                                .is_entrant = true, .is_reviewed = true, .may_fail = true});
    bool wins = plain.model && !stacking_prefers(s, &best, &plain);
    candidate_keep(&best, plain, wins);
    return best;
}

/* Keeps the better in `best`, which may have no model yet. */
static void challenge(search *s, candidate_fit *best, candidate_fit rival) {
    bool wins = !best->model || stacking_prefers(s, &rival, best);
    candidate_keep(best, rival, wins);
}

static void try_censoring(search *s, const candidate_fit *plain, candidate_fit *best) {
    if (censor_is_possible(s, plain))
        challenge(s, best, censor_fit(s, plain));
}

candidate_fit family_choose(search *s, candidate_fit best) {
    static const observation *const rivals[] = {&root_observation, &log_observation};
    if (!is_open(s) || !best.model || s->fault->status)
        return best;
    best.transform = bounds_shown(s, &best);
    if (search_speaks_of_target(s) || !best.model->info.evaluations)
        return best;
    candidate_fit censored = {0};
    try_censoring(s, &best, &censored);
    for (int i = 0; i < (s->targets.least > 0 ? 2 : 1) && !best.transform->capped && !search_is_over(s);
         i++) {
        candidate_fit rival =
            search_fit(s, (attempt){search_start_under(s, &best, rivals[i]->warp), rivals[i],
                                    .on_pilot = true, .has_start = true, .wants_draws = !s->horizon,
                                    .is_entrant = true, .is_reviewed = true, .may_fail = true});
        try_censoring(s, &rival, &censored);
        challenge(s, &best, rival);
    }
    challenge(s, &best, censored);
    if (s->prior->automatic && !s->prior->likelihood_given && family_may_count(s) && !search_is_over(s))
        challenge(s, &best, family_try_counts(s, &best));
    return best;
}

/* A pilot that is only some of a table's rows is spared the search for a start. */
candidate_fit family_fit(search *s, acgp_prior *prior) {
    candidate_fit best = {.transform = family_first(s)};
    if (prior && is_open(s)) {
        search_take_pilot(s, s->rows.data.rows > PILOT_ROWS ? TABLE_PILOT_ROWS : PILOT_ROWS, false);
        best = family_choose(s, search_fit(s, (attempt){prior_copy(prior), best.transform, .on_pilot = true,
                                                        .has_start = s->pilot.columns && s->prior->automatic,
                                                        .wants_draws = true, .is_reviewed = true}));
        if (best.model && best.model->posterior->prior->likelihood)
            latent_adopt(s, prior, best.model->posterior->prior->likelihood);
    }
    bool has_all = best.model && !s->pilot.columns,
         censors = s->asked.earlier ? s->targets.least < 0 : best.is_censored;
    sample_close(&s->pilot);
    if (has_all || !prior)
        acgp_prior_destroy(prior);
    else
        candidate_keep(&best,
                       prior->likelihood ? latent_fit(s, prior)
                                         : search_fit(s, (attempt){prior, best.transform, .wants_draws = true,
                                                                   .is_reviewed = true}),
                       true);
    if (censors && !has_all)
        try_censoring(s, &best, &best);
    if (best.is_censored)
        censor_adopt(s, &best);
    return best;
}
