#include "fit/contest.h"

#include "fit/newton.h"
#include "model/verdict.h"

#include <stdlib.h>
#include <string.h>

enum { LEGS = 4, LEG_EVALUATIONS = 12 };
/* Fruitless challengers may do the work of one evaluation of BUDGET_ROWS. Up to BRISK_ROWS a whole fit takes
 * a few seconds; past that they are also kept to a share of it. */
enum { BUDGET_ROWS = 3600, BRISK_ROWS = 4096 };

/* In nats. A climb that is this far behind after a leg is given up, and one has to be this far ahead to win.
 */
static const double hopeless = 6, margin = 1, heat_margin = 4;
/* In nats a row. A win by so much has paid for the search so far. */
static const double rich_lead = 0.15;

const sample *contest_rows(const contest *c) {
    return c->runs->columns ? c->runs : c->random;
}

void contest_use_rows(contest *c, const sample *rows, int64_t count) {
    c->search->objective->sample = rows;
    search_set_rows(c->search, count);
}

static void copy_point(const contest *c, double *to, const double *from) {
    memcpy(to, from, c->search->layout.count * sizeof *to);
}

/* A climb only refines a period that the search has found: over the rows, its cycles may slip by a half. The
 * likelihood has another peak every cycle, and which of those a long step met would be a matter of rounding.
 */
static void confine_period(search *s, const parameter_group *g, int d) {
    int p = g->first + d, input = term_column(&s->prior->kernel.terms[g->term], d);
    double slip = 0.5 * exp(s->best[p]) / (sqrt(12) * s->scales->deviation[input]);
    s->lower[p] = fmax(s->lower[p], s->best[p] - log1p(slip));
    s->upper[p] = fmin(s->upper[p], slip < 1 ? s->best[p] - log1p(-slip) : INFINITY);
}

/* Returns whether any that was given is held. Equal bounds would mean the period that was given. */
static bool narrow_periods(search *s, bool hold) {
    bool any = false;
    for (const parameter_group *g = s->layout.groups; g->term >= 0; g++) {
        for (int d = 0, p = g->first; g->field == FIELD_PERIOD && d < g->count; d++, p++) {
            if (!search_is_free(s, p))
                continue;
            if (!s->given[g->term][FIELD_PERIOD]) {
                confine_period(s, g, d);
            } else if (hold) {
                any = true;
                s->lower[p] = fmax(s->lower[p], s->best[p] - 1e-12);
                s->upper[p] = fmin(s->upper[p], s->best[p] + 1e-12);
            }
        }
    }
    return any;
}

/* Only the bounds that were narrowed are put back, since a climb may widen others. */
static void climb_held(search *s, double ftol, int most_evaluations, bool hold, bool only_if_held) {
    size_t count = s->layout.count;
    double *box = host_copy(s->engine->fault, s->lower, 2 * count, sizeof *box);
    if (!box)
        return;
    if (narrow_periods(s, hold) || !only_if_held)
        search_quasi_newton(s, ftol, most_evaluations);
    for (size_t p = 0; p < count; p++) {
        s->lower[p] = fmin(s->lower[p], box[p]);
        s->upper[p] = fmax(s->upper[p], box[count + p]);
    }
    free(box);
}

void contest_climb_at_periods(search *s, double ftol, int most_evaluations) {
    climb_held(s, ftol, most_evaluations, true, true);
}

void contest_climb(const contest *c) {
    bool last = c->rows == c->search->objective->cap;
    climb_held(c->search, last ? 1e-9 : 1e-4, last ? 500 : 60, false, false);
}

void contest_crown(contest *c) {
    search *s = c->search;
    copy_point(c, c->champion, s->best);
    c->value = s->best_value;
    c->end = s->end;
    c->heat_value = NAN;
    s->reported_lml = s->best_lml;
    s->reported_rows = s->rows_factored;
}

bool contest_has_budget(const contest *c) {
    int64_t cap = c->search->objective->cap;
    double budget = fmin(search_work(BUDGET_ROWS), cap > BRISK_ROWS ? search_work(cap) / 5 : INFINITY);
    return c->rows == cap || c->search->work - c->paid_work < budget;
}

/* From the optimum of a heat, Newton steps are the shorter way. */
static void climb_after_heat(const contest *c) {
    newton *steps = newton_create(c->search);
    if (steps)
        newton_stage(c->search, steps, c->rows, 1e-3);
    newton_destroy(steps);
}

/* What the champion gives on the present rows, as it stands. */
static double stand(contest *c) {
    copy_point(c, c->defender, c->champion);
    double value = search_evaluate(c->search, c->defender, INFINITY, NULL, NULL);
    c->search->best_value = -INFINITY;
    return value;
}

/* And after as much of a climb as a challenger has. Its end is left in c->defender. */
static double defend(contest *c) {
    search *s = c->search;
    copy_point(c, s->best, c->champion);
    s->best_value = -INFINITY;
    if (s->objective->rows == c->rows && contest_has_heats(c))
        climb_after_heat(c);
    else
        search_quasi_newton(s, 1e-4, contest_has_heats(c) ? 3 * LEG_EVALUATIONS : LEG_EVALUATIONS / 2);
    double value = s->best_value;
    copy_point(c, c->defender, s->best);
    s->best_value = -INFINITY;
    return value;
}

double contest_begin_heat(contest *c, const sample *rows) {
    bool usual = rows == contest_rows(c), whole = !contest_has_heats(c);
    contest_use_rows(c, rows, whole ? c->rows : HEAT_ROWS);
    c->revealing = false;
    if (usual && whole)
        return c->value;
    if (usual)
        return c->heat_value = isnan(c->heat_value) ? defend(c) : c->heat_value;
    double before = stand(c), value = defend(c);
    c->revealing = value - before > rich_lead;
    return value;
}

static acgp_verdict left_out(const contest *c, const double *x) {
    acgp_model *model = search_model_at(c->search, x, c->rows);
    const struct model_verdict *v = model ? verdict_of(model) : NULL;
    acgp_verdict summary = v ? v->summary : (acgp_verdict){.rmse = INFINITY, .nlpd = INFINITY};
    acgp_model_destroy(model);
    return summary;
}

/* The likelihood decides, unless leaving rows out clearly disagrees. A spike through one wild target raises
 * the likelihood and predicts far worse, and a kernel that suits the data badly can have it the other way
 * round. */
static bool deserves_crown(const contest *c, double lead) {
    search *s = c->search;
    int p = noise_index(&s->layout);
    bool tied = fabs(lead) <= margin, is_the_champion = tied && fabs(s->best[p] - c->champion[p]) < 0.5;
    if (s->engine->fault->status || is_the_champion ||
        !(lead > margin || (options_ask_priors(s->options) && !c->by_likelihood)))
        return false;
    acgp_verdict rival = left_out(c, s->best), champion = left_out(c, c->champion);
    if (lead > margin)
        return rival.rmse <= 1.1 * champion.rmse;
    /* A row's NLPD varies by about a nat, so this is a standard error. */
    return rival.rmse < champion.rmse && champion.nlpd - rival.nlpd > fmax(0.1, 1 / sqrt((double)c->rows));
}

/* The way back to the champion is by more noise, so a first leg is not allowed any. */
static void run_leg(search *s, bool first) {
    int p = noise_index(&s->layout);
    double upper = s->upper[p];
    if (first && s->best[p] > s->lower[p])
        s->upper[p] = s->best[p];
    climb_held(s, 1e-4, LEG_EVALUATIONS, true, false);
    s->upper[p] = upper;
}

static void run_legs(search *s, double to_beat, bool to_the_end) {
    double count = (double)s->objective->rows;
    for (int leg = 0; leg < LEGS; leg++) {
        double before = s->best_value;
        run_leg(s, leg == 0);
        if ((leg && s->end != CLIMB_UNFINISHED) ||
            (!to_the_end && s->best_value > to_beat + margin / count) ||
            to_beat - s->best_value > (s->best_value - before) + hopeless / count)
            break;
    }
}

/* The winner of a heat climbs on the first stage's rows. Returns what it has to beat there. */
static double run_final(contest *c) {
    search *s = c->search;
    const sample *rows = s->objective->sample;
    contest_use_rows(c, rows, c->rows);
    (c->rows < s->objective->cap ? climb_after_heat : contest_climb)(c);
    if (rows == contest_rows(c))
        return c->value;
    double value = s->best_value, lml = s->best_lml;
    climb_end end = s->end;
    copy_point(c, c->rival, s->best);
    double to_beat = stand(c);
    to_beat = value - to_beat > rich_lead ? to_beat : defend(c);
    if (c->runs->columns &&
        value > to_beat) { /* what it loses on the champion's own rows counts against it */
        contest_use_rows(c, c->runs, c->rows);
        to_beat += fmax(0, c->value - search_evaluate(s, c->rival, INFINITY, NULL, NULL) - rich_lead);
        contest_use_rows(c, rows, c->rows);
    }
    copy_point(c, s->best, c->rival);
    s->best_value = value;
    s->best_lml = lml;
    s->end = end;
    return to_beat;
}

bool contest_race(contest *c, double to_beat) {
    search *s = c->search;
    bool heat = s->objective->rows < c->rows;
    if (isinf(s->best_value))
        return false;
    run_legs(s, to_beat, heat);
    double lead = (s->best_value - to_beat) * (double)s->objective->rows;
    if (heat) {
        if (!(lead > heat_margin) && !c->revealing)
            return false;
        if (!(lead > 0))
            copy_point(c, s->best, c->defender);
        c->revealing = false;
        to_beat = run_final(c);
    } else {
        bool whole = s->objective->rows == s->objective->cap;
        if (!(lead > margin) && !(whole && deserves_crown(c, lead)))
            return false;
        contest_climb(c);
    }
    if (!deserves_crown(c, (s->best_value - to_beat) * (double)c->rows))
        return false;
    if (s->best_value - to_beat > rich_lead)
        c->paid_work = s->work;
    contest_crown(c);
    return true;
}

bool contest_open(contest *c) {
    search *s = c->search;
    s->champion = c->champion =
        s->engine->fault->status ? NULL : host_alloc(s->engine->fault, 3 * s->layout.count, sizeof(double));
    if (!c->champion)
        return false;
    c->rival = c->champion + s->layout.count;
    c->defender = c->rival + s->layout.count;
    c->paid_work = s->work;
    contest_crown(c);
    return true;
}

void contest_close(contest *c) {
    search *s = c->search;
    if (!c->champion)
        return;
    contest_use_rows(c, contest_rows(c), c->rows);
    copy_point(c, s->best, c->champion);
    s->best_value = c->value;
    s->end = c->end;
    s->last_was_best = false;
    s->champion = NULL;
    free(c->champion);
}
