/* Choosing one kernel makes it overconfident, so a few are stacked: a single term; a smooth term with a rough
 * one; a term for each input with a joint one; and a constant. */
#include "model/auto/table.h"

#include "base/statistics.h"
#include "base/words.h"
#include "model/auto/average.h"
#include "model/auto/family.h"
#include "model/auto/findings.h"
#include "model/auto/noise.h"

#include <stdlib.h>

enum {
    ADDITIVE_ROWS = 1300, /* on more, the additive kernel would take most of a fit's time */
    MOST_ADDED_TERMS = 12 /* of single inputs, in the additive kernel */
};

enum { SINGLE, SMOOTH_AND_ROUGH, ADDITIVE, CONSTANT, KERNELS };

/* In an input's deviations: a longer scale has no slope to come back by. */
static const double longest_start = 30;

static double variance_of_target(const acgp_model *model) {
    return square(spread_of(model->posterior->source.y.values, model->posterior->rows.count).deviation);
}

/* The single term's scale along an input, as it would be with no more than the target's variance. */
static double scale_along(const search *s, const acgp_model *model, int input) {
    const term *t = model->posterior->prior->kernel.terms;
    return fmin(longest_start * s->scales.deviation[input],
                term_value(t, FIELD_LENGTHSCALE, input) *
                    cbrt(fmin(1, variance_of_target(model) / term_value(t, FIELD_VARIANCE, 0))));
}

static void put_joint_term(const search *s, const acgp_model *model, words *w, const char *name, double share,
                           double stretch) {
    words_put(w, "%s%s(variance=%.17g,lengthscale=[", w->size ? "+" : "", name,
              share * variance_of_target(model));
    for (int d = 0; d < model->info.inputs; d++)
        words_put(w, "%s%.17g", d ? "," : "", stretch * scale_along(s, model, d));
    words_put(w, "])");
}

static int width_of_column(const search *s, int input) {
    return s->level_counts && s->level_counts[input] ? s->level_counts[input] : 1;
}

/* The first input of the column that matters most, of those that matter less than `*relevance`; or -1. */
static int next_column(const search *s, const acgp_model *model, double *relevance) {
    double most = 1.001 / longest_start;
    int best = -1;
    for (int input = 0; input < model->info.inputs; input += width_of_column(s, input)) {
        double own = 0;
        for (int d = input; d < input + width_of_column(s, input); d++)
            own = fmax(own, s->scales.spacing[d] ? s->scales.deviation[d] / scale_along(s, model, d) : 0);
        best = own > most && own < *relevance ? input : best;
        most = best == input ? own : most;
    }
    *relevance = most;
    return best;
}

/* The levels of a text are one term, with one scale. */
static void put_added_terms(const search *s, const acgp_model *model, words *w) {
    int columns[MOST_ADDED_TERMS], count = 0;
    for (double relevance = INFINITY;
         count < MOST_ADDED_TERMS && (columns[count] = next_column(s, model, &relevance)) >= 0;)
        count++;
    for (int k = 0; k < count; k++) {
        int width = width_of_column(s, columns[k]);
        words_put(w, "+matern32(variance=%.17g,lengthscale=%.17g,columns=[",
                  variance_of_target(model) / (2 * count),
                  2 * (width > 1 ? 1 : s->scales.deviation[columns[k]]));
        for (int d = 0; d < width; d++)
            words_put(w, "%s%d", d ? "," : "", columns[k] + d + 1);
        words_put(w, "])");
    }
}

/* It starts from what the single term has found, which spares it a search of its own. */
static candidate_fit fit_from_single(search *s, const candidate_fit *from, int which) {
    words w = {s->fault};
    put_joint_term(s, from->model, &w, which == ADDITIVE ? "matern52" : "se", which == ADDITIVE ? 0.5 : 0.8,
                   1);
    if (which == ADDITIVE)
        put_added_terms(s, from->model, &w);
    else
        put_joint_term(s, from->model, &w, "ou", 0.2, 3);
    acgp_prior *prior = search_prior(s, w.text);
    free(w.text);
    if (prior && !prior->noise_given) {
        prior->noise = from->model->posterior->prior->noise;
        prior->noise_given = true;
    }
    candidate_fit o = search_fit(
        s, (attempt){prior, from->transform, .has_start = true, .wants_draws = true, .may_fail = true});
    o.bend_ratio = from->bend_ratio;
    return o;
}

static bool takes_rivals(search *s, const candidate_fit *single, int64_t most_rows) {
    return average_may_have(s, single) && single->model->info.evaluations && s->rows.data.rows <= most_rows &&
           !search_is_over(s);
}

acgp_model *table_fit(search *s) {
    candidate_fit all[KERNELS] = {family_fit(s, search_prior(s, "matern32"))};
    noise_learn(s, all);
    if (takes_rivals(s, all, RIVAL_ROWS))
        all[SMOOTH_AND_ROUGH] = fit_from_single(s, all, SMOOTH_AND_ROUGH);
    if (s->rows.data.inputs > 1 && takes_rivals(s, all, ADDITIVE_ROWS))
        all[ADDITIVE] = fit_from_single(s, all, ADDITIVE);
    all[CONSTANT] = average_constant(s, all);
    acgp_model *model = average_of(s, all, KERNELS, advice_find(s, all));
    if (model && !s->fault->status)
        findings_of_table(model);
    return model;
}
