/* Choosing one kernel makes it overconfident, so a few are averaged. Three share the weight: the default,
 * a smooth term with a rough one, and a term for each input with a joint one. The second takes it all over as
 * the rows grow. On the fewest rows, single terms and pure noise take it instead, by their evidence. */
#include "choose/table.h"

#include "base/statistics.h"
#include "base/words.h"
#include "choose/average.h"
#include "choose/findings.h"
#include "choose/transform.h"

#include <stdlib.h>

/* Length scales are in each input's deviations, times the root of the count of inputs. */
static const struct {
    const char *kernel;
    double weight;
    belief variance, scale, noise;
} single_terms[] = {
    {"ou", 1, {1.65, 1.5, 0, true}, {4.5, 1.2, 1, true}, {0.05, 2.5, 0, true}},
    {"matern32", 1, {1.65, 1.5, 0, true}, {1.65, 1.2, 1, true}, {0.05, 2.5, 0, true}},
    {"se", 1, {1.65, 1.5, 0, true}, {1, 1.2, 1, true}, {0.05, 2.5, 0, true}},
    {"constant", 3, {0.01, 1.5, 0, true}, {0}, {1, 1.5, 0, true}},
};

enum {
    DEFAULT,
    SMOOTH_AND_ROUGH,
    ADDITIVE,
    SINGLE_TERMS,
    KERNELS = SINGLE_TERMS + sizeof single_terms / sizeof *single_terms
};

/* In an input's deviations: a longer scale has no slope to come back by. */
static const double longest_start = 30;

static outcome try_transform(search *s, const outcome *best, const observation *seen) {
    return search_fit(s, (attempt){search_start_under(s, best, seen), seen, .on_pilot = true,
                                   .has_start = true, .is_reviewed = true});
}

static double variance_of_target(const acgp_model *model) {
    return square(spread_of(model->source.y.values, model->rows.count).deviation);
}

/* The default's scale along an input, as it would be with no more than the target's variance. */
static double scale_along(const search *s, const acgp_model *model, int input) {
    const term *t = model->prior->kernel.terms;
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

/* It starts from what the default has found, which spares it a search of its own. */
static outcome fit_from_default(search *s, const outcome *from, int which) {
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
        prior->noise = from->model->prior->noise;
        prior->noise_given = true;
    }
    return search_fit(s, (attempt){prior, from->seen, .has_start = true});
}

static outcome fit_single_term(search *s, const observation *seen, int which) {
    acgp_prior *prior = search_prior(s, single_terms[which].kernel);
    if (prior) {
        limits *of_term = prior->term_limits[0];
        of_term[FIELD_VARIANCE].belief = single_terms[which].variance;
        of_term[FIELD_LENGTHSCALE].belief = single_terms[which].scale;
        of_term[FIELD_LENGTHSCALE].belief.median *= sqrt(s->rows.data.inputs);
        prior->noise_limits.belief = single_terms[which].noise;
    }
    return search_fit(s,
                      (attempt){prior, seen, .has_start = true, .believed = true, .wants_posterior = true});
}

/* Shares `share` out among them, and returns it, or 0 if none has an evidence. */
static double add_single_terms(search *s, outcome *all, double *weights, double share) {
    double best = -INFINITY, total = 0;
    for (int k = SINGLE_TERMS; k < KERNELS && share > least_member_weight && !search_is_over(s); k++) {
        all[k] = fit_single_term(s, all->seen, k - SINGLE_TERMS);
        best = all[k].around.count ? fmax(best, all[k].around.evidence) : best;
    }
    for (int k = SINGLE_TERMS; k < KERNELS; k++)
        total += weights[k] = all[k].around.count
                                  ? single_terms[k - SINGLE_TERMS].weight * exp(all[k].around.evidence - best)
                                  : 0;
    for (int k = SINGLE_TERMS; k < KERNELS && total > 0; k++)
        weights[k] *= share / total;
    return total > 0 ? share : 0;
}

static void add_members(search *s, outcome *all, double *weights) {
    int64_t rows = s->rows.data.rows;
    double left = 1 - add_single_terms(s, all, weights, average_fade(rows, FEW_ROWS)),
           lesser = left * average_fade(rows, AVERAGED_ROWS) / 3;
    weights[DEFAULT] = lesser;
    weights[SMOOTH_AND_ROUGH] = left - 2 * lesser;
    weights[ADDITIVE] = s->rows.data.inputs > 1 ? lesser : 0;
    for (int k = SMOOTH_AND_ROUGH; k <= ADDITIVE; k++)
        if (weights[k] >= least_member_weight && !search_is_over(s))
            all[k] = fit_from_default(s, all, k);
}

static bool may_average(const search *s) {
    const acgp_options *options = s->asked.options;
    return s->rows.data.rows < AVERAGED_ROWS && options->method != ACGP_METHOD_ITERATIVE &&
           !options_ask_neighbours(options);
}

acgp_model *table_fit(search *s) {
    transforms allowed = transforms_allowed(s);
    outcome all[KERNELS] = {{.seen = allowed.first}};
    double weights[KERNELS] = {1};
    search_take_pilot(s, false);
    if (may_average(s) || allowed.rival_count)
        *all = transforms_race(s, allowed,
                               search_fit(s, (attempt){search_prior(s, "matern32"), allowed.first,
                                                       .on_pilot = true, .is_reviewed = true}),
                               try_transform);
    const observation *seen = all->seen;
    if (!may_average(s))
        outcome_keep(all, search_fit(s, (attempt){search_prior(s, "se+ou"), seen, .is_reviewed = true}),
                     true);
    else if (s->pilot.columns)
        outcome_keep(all,
                     search_fit(s, (attempt){search_start_from(all->model), seen, .has_start = true,
                                             .is_reviewed = true}),
                     true);
    sample_close(&s->pilot);
    search_warn(s, all);
    if (may_average(s) && average_may_have(s, all) && all->model->info.evaluations)
        add_members(s, all, weights);
    acgp_model *model = average_of(s, all, weights, KERNELS);
    search_finish(s, model, seen);
    if (model && !s->fault->status)
        findings_of_table(model);
    return model;
}
