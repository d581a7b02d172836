#include "model/auto/average.h"

#include "base/statistics.h"
#include "model/auto/held_out.h"
#include "model/auto/stacking.h"
#include "model/verdict.h"

#include <stdlib.h>

/* A member with less weight would cost as much as any, and change next to nothing. */
static const double least_member_weight = 0.005;

typedef struct {
    acgp_model *at[MOST_MEMBERS];
    int count;
} roll;

bool average_may_have(const search *s, const candidate_fit *o) {
    return o->model && o->model->info.method == ACGP_METHOD_EXACT &&
           o->model->posterior->rows.count == s->rows.data.rows && !o->model->posterior->prior->likelihood;
}

/* Its level has a prior as wide as the rows, so that it is as uncertain as their mean. On many rows it has no
 * chance against a model whose error is less by a standard error. */
candidate_fit average_constant(search *s, const candidate_fit *beside) {
    static const hyperprior noise = {1, 1.5, .relative = true};
    const acgp_model *other = beside->model;
    if (!other || !other->info.evaluations || s->rows.data.rows < LEAST_CHOSEN_ROWS || search_is_over(s))
        return (candidate_fit){0};
    const likelihood *l = other->posterior->prior->likelihood;
    double variance =
        l && l->link != LINK_IDENTITY
            ? 1
            : square(spread_of(other->posterior->source.y.values, other->posterior->rows.count).deviation);
    const struct model_verdict *v = verdict_known(other);
    if (s->rows.data.rows > PILOT_ROWS && !s->horizon && v &&
        v->summary.rmse < (1 - 1 / sqrt((double)v->summary.rows)) * v->summary.deviation)
        return (candidate_fit){0};
    acgp_prior *prior = search_prior(s, "constant");
    if (prior) {
        term_set(prior->kernel.terms, FIELD_VARIANCE, 1, &variance, s->fault);
        prior->term_limits[0][FIELD_VARIANCE].fixed = true;
        prior->noise_limits.hyperprior = noise;
    }
    candidate_fit o =
        search_fit(s, (attempt){prior, beside->transform, .has_start = true, .wants_draws = true,
                                .by_neighbours = other->info.method != ACGP_METHOD_EXACT, .may_fail = true});
    o.bend_ratio = beside->bend_ratio;
    return o;
}

/* In order of weight, after any equal ones. */
static void enrol(roll *r, candidate_fit *o, double weight, bool drawn) {
    int place = r->count++;
    for (; place && r->at[place - 1]->members->about.weight < weight; place--)
        r->at[place] = r->at[place - 1];
    o->model->members->about.weight = weight;
    o->model->members->about.drawn = drawn;
    r->at[place] = o->model;
    o->model = NULL;
}

/* A draw that cannot be factored leaves its share to the optimum. */
static void enrol_with_draws(search *s, roll *r, candidate_fit *o, double weight) {
    double share = weight * o->around.share / POSTERIOR_DRAWS;
    int wanted =
        average_may_have(s, o) && share * POSTERIOR_DRAWS >= least_member_weight ? o->around.count : 0;
    for (int k = 0; k < wanted && !search_is_over(s); k++) {
        candidate_fit drawn = search_fit(
            s, (attempt){prior_copy(o->around.draws[k]), o->transform, .as_it_is = true, .may_fail = true});
        if (average_may_have(s, &drawn)) {
            enrol(r, &drawn, share, true);
            weight -= share;
        }
        candidate_free(&drawn);
    }
    enrol(r, o, weight, false);
}

/* Returns the heaviest. Where only one can stay, that is the best alone, which need not have had the most
 * weight in a mixture. */
static int prune(search *s, candidate_fit *all, int count, double *weights) {
    int heaviest = 0;
    double total = 0;
    for (int k = 0; k < count; k++)
        heaviest = weights[k] > weights[heaviest] ? k : heaviest;
    for (int k = 0; k < count && !average_may_have(s, &all[heaviest]); k++)
        if (k != heaviest && weights[k] > 0 && stacking_prefers(s, &all[k], &all[heaviest]))
            heaviest = k;
    for (int k = 0; k < count; k++)
        total += weights[k] *=
            k == heaviest || (weights[k] >= least_member_weight && average_may_have(s, &all[k]) &&
                              average_may_have(s, &all[heaviest]));
    for (int k = 0; k < count; k++)
        weights[k] /= total;
    return heaviest;
}

static void tell(acgp_model *model, advice tried) {
    model->advice = tried.text;
    model->advised_setting = tried.setting;
    for (struct model_verdict *v = model->verdicts; v && tried.text; v = v->next) {
        v->summary.advice = tried.text;
        v->summary.setting = tried.setting;
    }
}

acgp_model *average_of(search *s, candidate_fit *all, int count, advice tried) {
    roll r = {.count = 0};
    double weights[MOST_ENTRANTS], bend_ratio = held_out_bend_ratio(s, all);
    const observation *transform = all->transform;
    stacking_weigh(s, all, count, weights);
    int heaviest = prune(s, all, count, weights);
    search_warn(s, all);
    if (heaviest && weights[heaviest] == 1 && stacking_is_constant(&all[heaviest]))
        fault_warn(s->fault, "no model beats a constant on held-out rows, so the constant is the model; "
                             "check the target column, or try more rows");
    for (int k = 0; k < count; k++) {
        if (weights[k] > 0 && all[k].model)
            enrol_with_draws(s, &r, &all[k], weights[k]);
        candidate_free(&all[k]);
    }
    for (int m = 1; m < r.count; m++)
        members_add(r.at[0], members_extract(r.at[m]));
    if (r.count) {
        search_finish(s, r.at[0], transform, bend_ratio);
        tell(r.at[0], tried);
    }
    return r.count ? r.at[0] : NULL;
}
