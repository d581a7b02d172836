#include "choose/average.h"

#include "model/members.h"

#include <stdlib.h>

typedef struct {
    acgp_model *at[MOST_MEMBERS];
    int count;
} roll;

bool average_may_have(const search *s, const outcome *o) {
    return o->model && o->model->info.method == ACGP_METHOD_EXACT &&
           o->model->rows.count == s->rows.data.rows;
}

/* In order of weight, after any equal ones. */
static void enrol(roll *r, outcome *o, double weight, bool drawn) {
    int place = r->count++;
    for (; place && r->at[place - 1]->member.weight < weight; place--)
        r->at[place] = r->at[place - 1];
    o->model->member.weight = weight;
    o->model->member.drawn = drawn;
    r->at[place] = o->model;
    o->model = NULL;
}

/* The optimum counts as one more pair of draws. A draw that cannot be factored leaves its share to it. */
static void enrol_with_draws(search *s, roll *r, outcome *o, double weight) {
    double share = weight * average_fade(s->rows.data.rows, DRAWN_ROWS) / (POSTERIOR_DRAWS + 2);
    int wanted =
        average_may_have(s, o) && share * POSTERIOR_DRAWS >= least_member_weight ? o->around.count : 0;
    for (int k = 0; k < wanted && !search_is_over(s); k++) {
        outcome drawn = search_fit(s, (attempt){prior_copy(o->around.draws[k]), o->seen, .as_it_is = true});
        if (s->fault->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE)
            engine_recover(sample_engine(&s->rows));
        if (average_may_have(s, &drawn)) {
            enrol(r, &drawn, share, true);
            weight -= share;
        }
        outcome_free(&drawn);
    }
    enrol(r, o, weight, false);
}

static double total_of(const double *weights, int count) {
    double total = 0;
    for (int i = 0; i < count; i++)
        total += weights[i];
    return total;
}

acgp_model *average_of(search *s, outcome *all, double *weights, int count) {
    roll r = {.count = 0};
    for (int i = 1; i < count; i++)
        weights[i] = average_may_have(s, all) && average_may_have(s, &all[i]) ? weights[i] : 0;
    double total = total_of(weights, count);
    for (int i = 0; i < count; i++)
        weights[i] = total == 0 ? i == 0 : weights[i] < least_member_weight * total ? 0 : weights[i];
    total = total_of(weights, count);
    for (int i = 0; i < count; i++) {
        if (weights[i] > 0 && all[i].model)
            enrol_with_draws(s, &r, &all[i], weights[i] / total);
        outcome_free(&all[i]);
    }
    for (int m = 1; m < r.count; m++)
        members_add(r.at[0], r.at[m]);
    return r.count ? r.at[0] : NULL;
}
