#include "fit/starts.h"

#include "base/statistics.h"
#include "fit/contest.h"
#include "fit/periods.h"
#include "fit/proposals.h"
#include "model/predict.h"
#include "model/verdict.h"

#include <stdlib.h>

enum {
    FIRST_STAGE_ROWS = 1300,
    LOOK_ROWS = 1 << 16, /* whose residuals are looked at, unless they show nothing and there are more */
    LOOK_TARGETS = 8,
    ROUNDS = 4,
    FINDINGS = 3,
    PEAKS = 3
};

int64_t starts_rows(const search *s) {
    int64_t rows = s->objective->cap;
    while (rows > min64(FIRST_STAGE_ROWS, s->objective->room))
        rows /= 2;
    return rows;
}

bool starts_are_open(const search *s) {
    for (int i = 0; i < s->prior->kernel.term_count; i++)
        if (proposals_may_choose(s, i, FIELD_PERIOD) ||
            (term_is_radial(s->prior->kernel.terms[i].kind) && proposals_may_choose(s, i, FIELD_LENGTHSCALE)))
            return true;
    return false;
}

/* The champion's residuals at the rows of the look. Returns the variance that it leaves unexplained, or 0 if
 * there are no residuals. */
static double take_residuals(contest *c, int target) {
    if (search_lacks_time(c->search, 1e-8 * (double)(c->rows * c->look.data.rows)))
        return 0;
    c->search->objective->sample = contest_rows(c);
    acgp_model *model = search_model_at(c->search, c->champion, c->rows);
    if (!model)
        return 0;
    acgp_data look = data_with_target(&c->look.data, target);
    model_select(model, target);
    predict_residuals(model, &look, c->residuals, NULL);
    double deviation = spread_of(c->residuals, c->look.data.rows).deviation;
    /* Scales that chance has made short let a champion pass close to its own rows, and explain nothing. */
    const struct model_verdict *v = c->look.data.rows == c->rows ? verdict_of(model) : NULL;
    deviation = v ? fmax(deviation, v->summary.rmse) : deviation;
    acgp_model_destroy(model);
    return fmax(deviation * deviation, c->search->prior->noise);
}

static bool uses_input(const search *s, int index, int input) {
    const term *t = &s->prior->kernel.terms[index];
    for (int d = 0; d < term_axis_count(t, s->scales->inputs); d++)
        if (term_column(t, d) == input)
            return true;
    return false;
}

static bool challenge_with_structure(contest *c, const structure *found, double variance) {
    search *s = c->search;
    fault *f = s->engine->fault;
    sample runs = {0};
    int64_t cap = s->objective->cap;
    if (contest_has_heats(c)) {
        int64_t *positions = structure_runs(c->random, cap, found, f);
        sample_select(&runs, c->random, positions, cap, f);
        free(positions);
    }
    double to_beat = f->status ? 0 : contest_begin_heat(c, runs.columns ? &runs : c->random);
    int64_t heat_rows = s->objective->rows;
    bool won = false;
    /* Structure that is nearly as fine as the rows' spacing shows as only a small share. */
    for (int attempt = 0;
         attempt < 1 + (found->share < 0.6) && !won && !f->status && (!attempt || contest_has_budget(c));
         attempt++) {
        structure guess = *found;
        guess.share = attempt ? found->share : fmax(found->share, 0.85);
        search_set_rows(s, heat_rows);
        for (int i = 0; i < s->prior->kernel.term_count; i++)
            if (term_is_radial(s->prior->kernel.terms[i].kind) &&
                proposals_may_choose(s, i, FIELD_LENGTHSCALE) && uses_input(s, i, found->inputs[0]))
                propose_structure(s, c->champion, i, &guess, variance);
        won = contest_race(c, to_beat);
    }
    sample_close(won ? c->runs : &runs);
    if (won) {
        *c->runs = runs;
        c->along = *found;
    }
    return won;
}

static bool challenge_with_periods(contest *c, const double *values, int peaks) {
    search *s = c->search;
    bool won = false;
    for (int i = 0; i < s->prior->kernel.term_count; i++) {
        const term *t = &s->prior->kernel.terms[i];
        for (int d = 0; proposals_may_choose(s, i, FIELD_PERIOD) && d < term_axis_count(t, s->scales->inputs);
             d++) {
            double periods[PEAKS];
            int count = periods_find(&c->look, values, term_column(t, d), s->scales, periods, peaks,
                                     s->engine->fault);
            for (int k = 0; k < count; k++) {
                double to_beat = contest_begin_heat(c, contest_rows(c));
                propose_period(s, c->champion, i, d, periods[k]);
                won = contest_race(c, to_beat) || won;
            }
        }
    }
    return won;
}

static bool challenge_with_parts_of_periods(contest *c) {
    search *s = c->search;
    bool won = false;
    for (int i = 0; i < s->prior->kernel.term_count; i++) {
        int axes = term_axis_count(&s->prior->kernel.terms[i], s->scales->inputs);
        for (int d = 0; proposals_may_choose(s, i, FIELD_PERIOD) && d < axes; d++) {
            double to_beat = contest_begin_heat(c, contest_rows(c));
            propose_part_of_period(s, c->champion, i, d);
            won = contest_race(c, to_beat) || won;
        }
    }
    return won;
}

/* Returns whether the champion has changed. */
static bool challenge_with_residuals(contest *c, int target) {
    structure found[FINDINGS];
    double variance = take_residuals(c, target);
    if (variance == 0)
        return false;
    if (challenge_with_periods(c, c->residuals, 1))
        return true;
    int count =
        structure_find(&c->look, c->residuals, STRUCTURE_INPUTS, found, FINDINGS, c->search->engine->fault);
    for (int k = 0; k < count && contest_has_budget(c); k++) {
        /* A champion that stands on runs is poor between them, so their structure stays in its residuals. */
        bool known = c->runs->columns && found[k].count == c->along.count &&
                     !memcmp(found[k].inputs, c->along.inputs, found[k].count * sizeof(int));
        if (!known && challenge_with_structure(c, &found[k], variance))
            return true;
    }
    return false;
}

static bool follow_residuals(contest *c) {
    int rounds = 0;
    for (int target = 0; target < min64(LOOK_TARGETS, sample_targets(c->random)); target++)
        while (rounds < ROUNDS && contest_has_budget(c) && challenge_with_residuals(c, target))
            rounds++;
    return rounds > 0;
}

/* The weak priors make a ridge between some noise and none, so the far side gets a start of its own. */
static bool challenge_without_noise(contest *c) {
    search *s = c->search;
    int p = noise_index(&s->layout);
    double noise_share = exp(c->champion[p]) / (s->unit * s->unit);
    if (s->prior_weight == 0 || s->noise_given || !search_is_free(s, p) ||
        s->objective->cap > min64(c->rows, HEAT_ROWS / 2) || !(noise_share > 1e-4 && noise_share < 0.05))
        return false;
    double to_beat = contest_begin_heat(c, contest_rows(c));
    propose_no_noise(s, c->champion);
    return contest_race(c, to_beat);
}

/* In the first climb the parts of a sum take their roles by the accident of their order. */
static bool challenge_with_roles(contest *c) {
    search *s = c->search;
    bool won = false;
    for (int i = s->prior->kernel.term_count - 1; i >= 0 && contest_has_budget(c); i--) {
        if (!proposals_has_role(s, i))
            continue;
        double to_beat = contest_begin_heat(c, contest_rows(c));
        propose_fine_term(s, c->champion, i);
        won = contest_race(c, to_beat) || won;
    }
    return won;
}

static bool look_at(contest *c, int64_t rows) {
    fault *f = c->search->engine->fault;
    sample_close(&c->look);
    free(c->residuals);
    sample_select(&c->look, c->random, NULL, rows, f);
    c->residuals = host_alloc(f, rows, sizeof(double));
    return !f->status;
}

static bool challenge(contest *c) {
    search *s = c->search;
    int64_t cap = s->objective->cap;
    if (!look_at(c, min64(cap, LOOK_ROWS)))
        return false;
    bool won = challenge_with_periods(c, c->look.data.y.values, PEAKS), again = false;
    won = challenge_with_roles(c) || won;
    won = follow_residuals(c) || won;
    if (!c->runs->columns && cap > 2 * LOOK_ROWS && look_at(c, cap)) {
        c->paid_work = s->work;
        won = follow_residuals(c) || won;
    }
    for (int i = 0; i < 2 && contest_has_budget(c) && !s->engine->fault->status; i++) {
        double to_beat = contest_begin_heat(c, contest_rows(c));
        (i ? propose_additive : propose_common_scale)(s, c->champion);
        again = contest_race(c, to_beat) || again;
    }
    if (again)
        follow_residuals(c);
    won = challenge_with_parts_of_periods(c) || won;
    return challenge_without_noise(c) || won || again;
}

/* They come last, and win by the likelihood alone, so that one more never lowers it. */
static bool restart(contest *c) {
    search *s = c->search;
    bool won = false;
    c->by_likelihood = true;
    for (int i = 0; i < s->options->restarts && !s->engine->fault->status; i++) {
        double to_beat = contest_begin_heat(c, contest_rows(c));
        propose_at_random(s, mix64(s->options->seed) + i);
        won = contest_race(c, to_beat) || won;
    }
    return won;
}

/* Each period that was not given starts at the highest peak along its input. */
static void start_periods(search *s) {
    fault *f = s->engine->fault;
    for (const parameter_group *g = s->layout.groups; g->term >= 0; g++) {
        if (g->field != FIELD_PERIOD || !proposals_may_choose(s, g->term, FIELD_PERIOD))
            continue;
        sample look;
        sample_select(&look, s->objective->sample, NULL, min64(s->objective->cap, LOOK_ROWS), f);
        for (int d = 0, p = g->first; d < g->count && !f->status; d++, p++) {
            double period;
            if (periods_find(&look, look.data.y.values, term_column(&s->prior->kernel.terms[g->term], d),
                             s->scales, &period, 1, f))
                s->best[p] = fmin(fmax(log(period), s->lower[p]), s->upper[p]);
        }
        sample_close(&look);
    }
}

bool starts_search(search *s, sample *runs) {
    fault *f = s->engine->fault;
    contest c = {.search = s, .random = s->objective->sample, .runs = runs, .rows = starts_rows(s)};
    proposals_part_like_terms(s);
    start_periods(s);
    search_set_rows(s, c.rows);
    contest_climb_at_periods(s, 1e-4, 60);
    contest_climb(&c);
    if (f->status || !(starts_are_open(s) || s->options->restarts))
        return false;
    bool won = contest_open(&c) && starts_are_open(s) && challenge(&c);
    won = (!f->status && restart(&c)) || won;
    contest_close(&c);
    free(c.residuals);
    sample_close(&c.look);
    return won;
}
