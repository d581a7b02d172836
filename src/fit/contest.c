#include "fit/contest.h"

#include "model/verdict.h"

#include <stdlib.h>
#include <string.h>

enum { HEAT_EVALUATIONS = 12 };

/* In nats. A climb that is this far behind after a leg is given up, and one has to be this far ahead to win.
 */
static const double hopeless = 6, margin = 1;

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

void contest_climb(const contest *c) {
    bool last = c->rows == c->search->objective->cap;
    search_quasi_newton(c->search, last ? 1e-9 : 1e-4, last ? 500 : 60);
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

/* What the champion gives on the present rows, after a few steps to suit them. */
static double defend(contest *c, int evaluations) {
    search *s = c->search;
    copy_point(c, s->best, c->champion);
    search_quasi_newton(s, 1e-4, evaluations);
    double value = s->best_value;
    s->best_value = -INFINITY;
    return value;
}

double contest_begin_heat(contest *c, const sample *rows) {
    bool usual = rows == contest_rows(c), whole = !contest_has_heats(c);
    contest_use_rows(c, rows, whole ? c->rows : HEAT_ROWS);
    if (usual && whole)
        return c->value;
    double value = usual && !isnan(c->heat_value) ? c->heat_value : defend(c, HEAT_EVALUATIONS / 2);
    c->heat_value = usual ? value : c->heat_value;
    return value;
}

acgp_model *contest_model_at(const contest *c, const double *x) {
    search *s = c->search;
    acgp_model *model = search_apply(s, x) ? model_create(s->prior->context, prior_copy(s->prior)) : NULL;
    if (model)
        s->objective->kind->condition(s->objective, model, c->rows, false);
    if (!s->engine->fault->status)
        return model;
    acgp_model_destroy(model);
    if (s->engine->fault->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE)
        engine_recover(s->engine);
    return NULL;
}

acgp_verdict contest_left_out(const contest *c, const double *x) {
    acgp_model *model = contest_model_at(c, x);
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
    if (s->engine->fault->status || fabs(lead) <= margin)
        return false;
    acgp_verdict rival = contest_left_out(c, s->best), champion = contest_left_out(c, c->champion);
    if (lead > 0)
        return rival.rmse <= 1.1 * champion.rmse;
    return rival.rmse < champion.rmse && champion.nlpd - rival.nlpd > 0.1 + 2 / sqrt((double)c->rows);
}

/* The way back to the champion is by more noise, so a first leg is not allowed any. */
static void run_leg(search *s, bool first) {
    int p = noise_index(&s->layout);
    double upper = s->upper[p];
    if (first && s->best[p] > s->lower[p])
        s->upper[p] = s->best[p];
    search_quasi_newton(s, 1e-4, HEAT_EVALUATIONS);
    s->upper[p] = upper;
}

bool contest_race(contest *c, double to_beat) {
    search *s = c->search;
    const sample *rows = s->objective->sample;
    double count = (double)s->objective->rows;
    if (isinf(s->best_value))
        return false;
    for (int leg = 0; leg < 4; leg++) {
        double before = s->best_value;
        run_leg(s, leg == 0);
        if ((leg && s->end != SEARCH_UNFINISHED) || s->best_value > to_beat + margin / count ||
            to_beat - s->best_value > (s->best_value - before) + hopeless / count)
            break;
    }
    bool whole = s->objective->rows == s->objective->cap;
    double lead = (s->best_value - to_beat) * count;
    if (!(lead > margin) && !(whole && options_ask_priors(s->options) && deserves_crown(c, lead)))
        return false;
    copy_point(c, c->rival, s->best);
    if (s->objective->rows < c->rows) {
        contest_use_rows(c, rows, c->rows);
        to_beat = rows == contest_rows(c) ? c->value : defend(c, HEAT_EVALUATIONS / 2);
        copy_point(c, s->best, c->rival);
    }
    contest_climb(c);
    if (!deserves_crown(c, (s->best_value - to_beat) * (double)c->rows))
        return false;
    contest_crown(c);
    return true;
}

bool contest_open(contest *c) {
    search *s = c->search;
    s->champion = c->champion =
        s->engine->fault->status ? NULL : host_alloc(s->engine->fault, 2 * s->layout.count, sizeof(double));
    if (!c->champion)
        return false;
    c->rival = c->champion + s->layout.count;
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
