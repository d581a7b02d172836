#include "fit/method.h"

#include "base/clock.h"
#include "base/machine.h"
#include "base/text.h"
#include "fit/hidden_noise.h"
#include "fit/optimism.h"
#include "fit/proposals.h"
#include "fit/search_nearest.h"
#include "fit/starts.h"
#include "model/predict.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    FEW_ROWS = 2048,          /* stay exact whatever the memory or the time */
    SMALL_ROWS = 12288,       /* stay exact where those allow */
    START_ROWS = 1 << 20,     /* that the search for a start sees */
    MOST_AUTO_ROWS = 1 << 25, /* are fetched from a source that has more */
};

/* Of a limit that binds, for the search. */
static const double least_share = 0.3;
/* In factors of all the rows: the least that the later stages and the model take, and the model with its
 * verdict alone. */
static const double staged_factors = 2, closing_factors = 1.25;

static bool asks_for_neighbours(const acgp_options *options) {
    return options->method == ACGP_METHOD_NEIGHBOURS ||
           (options->method == ACGP_METHOD_AUTO && options->neighbours);
}

static bool may_have_neighbours(const acgp_options *options, const acgp_prior *prior, int64_t rows) {
    return options->method == ACGP_METHOD_AUTO && !options->max_points && rows > FEW_ROWS &&
           !neighbourhood_refusal(prior) &&
           (options->strategy == ACGP_STRATEGY_STAGED || options->strategy == ACGP_STRATEGY_NONE);
}

bool method_considers_neighbours(const acgp_options *options, const acgp_prior *prior, int64_t rows,
                                 int64_t room) {
    return asks_for_neighbours(options) ||
           (may_have_neighbours(options, prior, rows) &&
            (room < rows || (options->strategy == ACGP_STRATEGY_STAGED && rows > SMALL_ROWS)));
}

/* A row is held by the fit, by the model and by a tree. */
int64_t method_neighbour_rows(engine *e, const acgp_options *options, const acgp_data *data) {
    double free_bytes = -engine_agree(e, -(double)machine_free_bytes(0)),
           row_bytes = 8.0 * (3 * data->inputs + 13);
    int64_t wanted = options->max_points ? options->max_points : MOST_AUTO_ROWS;
    return min64(min64(data->rows, wanted), max64(FEW_ROWS, (int64_t)(0.7 * free_bytes / row_bytes)));
}

static bool optimises(const search *s) {
    return s->options->strategy != ACGP_STRATEGY_NONE;
}

/* A phase ends when the time that is left is the least that the later ones take, so that a limit which does
 * not bind changes nothing. Where they would take most of it, the limit binds, and the phase gets a share. */
static void begin_phase(search *s, double later_seconds) {
    double limit = s->options->max_seconds;
    if (s->out_of_time && s->engine->fault->status == ACGP_ERROR_CANCELLED)
        engine_recover(s->engine);
    s->hurried = s->hurried || s->out_of_time;
    s->out_of_time = false;
    s->deadline = limit > 0 ? fmax(least_share * limit, limit - engine_agree(s->engine, later_seconds)) : 0;
}

static void announce(search *s, double remaining_seconds) {
    double expected = search_seconds(s) + engine_agree(s->engine, remaining_seconds);
    s->expected_seconds = s->options->max_seconds > 0 ? fmin(expected, s->options->max_seconds) : expected;
    search_report(s);
}

/* The most rows whose factor takes a share of the time that is left. */
static int64_t affordable_rows(const search *s, const objective *exact, double share) {
    int64_t rows = exact->cap;
    double left = share * search_seconds_left(s) / closing_factors;
    while (rows > 256 && exact->kind->seconds(exact, rows, false) > left)
        rows -= rows / 32;
    return -(int64_t)engine_agree(s->engine, -(double)rows);
}

/* The last evaluation's factor may serve the model, so the overrun that is allowed counts towards that. */
static void plan_exact(search *s) {
    objective *o = s->objective;
    begin_phase(s, o->kind->seconds(o, o->cap, false) - 0.05 * s->options->max_seconds);
    announce(s,
             (s->options->strategy == ACGP_STRATEGY_STAGED ? 8 : 100) * o->kind->seconds(o, o->cap, false));
}

/* The weak priors do not take an optimum at its word, unless the user has set its start. */
static bool may_reconsider(const search *s) {
    return !s->engine->fault->status && options_ask_priors(s->options) && starts_are_open(s) &&
           !s->noise_given && search_is_free(s, noise_index(&s->layout));
}

static bool has_one_stage(const search *s) {
    return starts_rows(s) == s->objective->cap;
}

/* The other strategies keep their plain start unless the search has a better one. */
static void find_start(search *s, sample *runs) {
    if (s->options->strategy == ACGP_STRATEGY_STAGED) {
        starts_search(s, runs);
    } else if ((starts_are_open(s) || s->options->restarts) && !starts_search(s, runs) &&
               !s->engine->fault->status) {
        memcpy(s->best, s->start, s->layout.count * sizeof(double));
        proposals_part_like_terms(s);
    }
    /* Runs of a subset lack the rows between, whose detail would pass for noise. */
    const objective *o = s->objective;
    if (may_reconsider(s) && !has_one_stage(s) && o->cap == s->population)
        hidden_noise_bound(s, runs);
}

static void reconsider(search *s) {
    if (!may_reconsider(s) || !has_one_stage(s) || s->reported_rows != s->objective->cap)
        return;
    hidden_noise_restore(s);
}

static void run_exact_strategy(fit *t) {
    search *s = &t->search;
    sample runs = {0};
    begin_phase(s, (has_one_stage(s) ? 1 : staged_factors) *
                       t->exact->kind->seconds(t->exact, t->exact->cap, false));
    find_start(s, &runs);
    if (!s->engine->fault->status)
        plan_exact(s);
    if (s->options->strategy == ACGP_STRATEGY_STAGED)
        search_staged(s);
    s->last_was_best = s->last_was_best && !runs.columns;
    t->exact->sample = &t->rows;
    sample_close(&runs);
    if (s->options->strategy == ACGP_STRATEGY_PAPER) {
        search_paper(s);
    } else if (s->options->strategy == ACGP_STRATEGY_EXACT) {
        search_set_rows(s, t->exact->cap);
        search_quasi_newton(s, 2e-7, 500);
    }
    reconsider(s);
    optimism_allow(s);
}

/* Times ever larger factors, which are ever more efficient, until that of all the rows seems to fit so many
 * times, or the next would be a waste of the limit. Returns whether it fits. */
static bool factors_fit(search *s, objective *exact, double times) {
    for (int64_t rows = min64(exact->room, 256);; rows *= 2) {
        exact->rows = rows;
        exact->kind->evaluate(exact, false);
        exact->kind->rest(exact);
        if (s->engine->fault->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE)
            engine_recover(s->engine);
        bool fits = affordable_rows(s, exact, 1 / times) == exact->cap;
        if (fits || 4 * rows > exact->room || s->engine->fault->status ||
            affordable_rows(s, exact, 0.05) < 2 * rows)
            return fits;
    }
}

bool method_lacks_time_for_exact(fit *t) {
    search *s = &t->search;
    return s->options->max_seconds > 0 &&
           !factors_fit(s, t->exact, optimises(s) ? staged_factors / closing_factors : 1) &&
           may_have_neighbours(s->options, t->model->prior, s->population);
}

void method_exact(fit *t) {
    while (optimises(&t->search)) {
        run_exact_strategy(t);
        if (!t->exact->kind->shrink(t->exact))
            break;
    }
}

void method_close(fit *t) {
    search *s = &t->search;
    nearest *n = t->nearest;
    if (n && isfinite(search_seconds_left(s)))
        n->due = clock_seconds() + 0.6 * search_seconds_left(s); /* the verdict follows */
    if (!(s->interrupted || s->out_of_time || s->hurried || (!optimises(s) && s->options->max_seconds > 0)))
        return;
    if (s->objective == t->exact) {
        t->exact->cap = affordable_rows(s, t->exact, 1);
    } else if (n) {
        double share =
            fmin(1, -engine_agree(s->engine, -0.8 * search_seconds_left(s) / nearest_arranging_seconds(n)));
        n->base.cap =
            min64(n->base.cap, max64(TIMED_ROWS, (int64_t)(fmax(0, share) * (double)t->rows.data.rows)));
    }
}

/* It evaluates only the first few rows, but looks at many. */
static void start_neighbours(fit *t) {
    search *s = &t->search;
    begin_phase(s, s->options->max_seconds > 0 ? 3 * nearest_arranging_seconds(t->nearest) : 0);
    do {
        sample runs = {0};
        t->exact->cap = min64(t->rows.data.rows, START_ROWS);
        find_start(s, &runs);
        t->exact->sample = &t->rows;
        sample_close(&runs);
    } while (t->exact->kind->shrink(t->exact));
    t->exact->cap = t->exact->room;
    t->exact->kind->rest(t->exact);
}

static double closing_seconds(const nearest *n) {
    return n->arranging_seconds +
           n->base.kind->seconds(&n->base, min64(n->base.cap, MOST_SUMMED_BLOCKS * BLOCK_ROWS), false);
}

static void optimise_neighbours(search *s, nearest *n) {
    if (s->options->strategy == ACGP_STRATEGY_STAGED) {
        search_set_rows(s, min64(n->base.cap, 32 * BLOCK_ROWS));
        search_evaluate(s, s->best, INFINITY, NULL, NULL);
        announce(s, 3 * closing_seconds(n) + n->base.kind->seconds(&n->base, 200000, true));
        search_nearest(s, n);
        return;
    }
    for (int round = 0; round < 4 && (!round || (search_apply(s, s->best) && nearest_follow_scales(n)));
         round++) {
        search_set_rows(s, n->base.cap);
        search_quasi_newton(s, 2e-7, 500);
    }
}

/* Rows that are few enough to need it are few enough for the exact factor to judge. */
static void reconsider_neighbours(fit *t) {
    search *s = &t->search;
    s->objective = t->exact;
    if (may_reconsider(s) && has_one_stage(s) && t->exact->cap == t->rows.data.rows) {
        search_set_rows(s, t->exact->cap);
        if (!isnan(search_evaluate(s, s->best, INFINITY, NULL, NULL)))
            reconsider(s);
    } else {
        s->objective = &t->nearest->base;
    }
    optimism_allow(s);
    t->exact->kind->rest(t->exact);
    s->objective = &t->nearest->base;
}

/* On the last `count` rows of the order, of an exact model of the first `rows` at the present parameters. */
static double exact_nlpd(fit *t, int64_t rows, int64_t count) {
    fault *f = t->search.engine->fault;
    acgp_model *model = model_create(t->model->context, prior_copy(t->model->prior));
    int64_t *positions = host_alloc(f, count, sizeof *positions);
    double *errors = host_alloc(f, 2 * count, sizeof *errors), nlpd = 0;
    for (int64_t i = 0; positions && i < count; i++)
        positions[i] = t->rows.data.rows - count + i;
    sample held_out;
    sample_select(&held_out, &t->rows, positions, count, f);
    if (!f->status)
        t->exact->kind->condition(t->exact, model, rows, FOR_TRIAL);
    if (!f->status)
        predict_residuals(model, &held_out.data, errors, errors + count);
    for (int64_t i = 0; i < count && !f->status; i++)
        nlpd -= model->observation->log_density((gaussian){0, errors[count + i]}, errors[i]) / (double)count;
    acgp_model_destroy(model);
    sample_close(&held_out);
    free(positions);
    free(errors);
    bool unusable = f->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE || f->status == ACGP_ERROR_MEMORY;
    return unusable && engine_recover(t->search.engine) ? INFINITY : nlpd;
}

#define GIVE_REASON(t, ...) text_format((t)->model->reason, sizeof(t)->model->reason, __VA_ARGS__)

/* Returns how many rows an exact model is to have, or 0 for neighbours. */
static int64_t choose(fit *t) {
    search *s = &t->search;
    fault *f = s->engine->fault;
    int64_t all = t->rows.data.rows, held = min64(all, TRIAL_ROWS);
    bool asked = asks_for_neighbours(s->options);
    int64_t affordable = asked ? 0 : affordable_rows(s, t->exact, 1);
    affordable = asked || affordable == t->exact->cap ? affordable : affordable_rows(s, t->exact, 0.3);
    if (affordable == all && (all <= SMALL_ROWS || !optimises(s)))
        return all;
    neighbour_trial found = search_try_neighbours(s, t->nearest, held, affordable < all);
    t->nearest->model_neighbours = found.neighbours;
    if (f->status)
        return 0;
    if (found.settled || asked) {
        GIVE_REASON(t,
                    found.settled ? "%d neighbours are as good as more: twice as many gain %.2g nats a row"
                                  : "%d neighbours are the most that are tried, though the last doubling "
                                    "gained %.2g nats a row",
                    found.neighbours, found.gain);
        return 0;
    }
    if (affordable == all) {
        GIVE_REASON(t, "neighbours fall short of exact: doubling them to %d still gained %.2g nats a row",
                    found.neighbours, found.gain);
        return all;
    }
    GIVE_REASON(t, "comparing %d neighbours with an exact model of %" PRId64 " rows", found.neighbours,
                affordable);
    announce(s, t->exact->kind->seconds(t->exact, affordable, false));
    double nlpd = exact_nlpd(t, min64(affordable, all - held), held);
    GIVE_REASON(t,
                "on held-out rows %d neighbours give an NLPD of %.3f, and an exact model of the %" PRId64
                " rows that %s allows gives %.3f",
                found.neighbours, found.nlpd, affordable, affordable < t->exact->cap ? "the time" : "memory",
                nlpd);
    return !f->status && nlpd < found.nlpd ? affordable : 0;
}

/* The neighbours' parameters already suit all the rows, so the stages start late. */
static void finish_exact(fit *t, int64_t rows) {
    search *s = &t->search;
    s->objective = t->exact;
    s->last_was_best = false;
    s->rows_factored = 0;
    t->exact->cap = rows;
    t->nearest->base.kind->rest(&t->nearest->base);
    if (!optimises(s))
        return;
    do {
        plan_exact(s);
        search_set_rows(s, t->exact->cap / 8);
        search_staged(s);
    } while (t->exact->kind->shrink(t->exact));
}

void method_neighbours(fit *t) {
    search *s = &t->search;
    fault *f = s->engine->fault;
    const acgp_options *options = s->options;
    nearest *n = t->nearest = objective_nearest(s->engine, t->model->prior, &t->rows, options->seed,
                                                options->neighbours ? options->neighbours : FIRST_NEIGHBOURS);
    if (!n)
        return;
    if (optimises(s))
        start_neighbours(t);
    else if (!asks_for_neighbours(options) && options->max_seconds == 0)
        factors_fit(s, t->exact, 1);
    s->objective = &n->base;
    s->last_was_best = false;
    bool timed = options->max_seconds > 0 && (!f->status || s->out_of_time);
    begin_phase(s, 0);
    begin_phase(s, timed ? nearest_arranging_seconds(n) : 0);
    if (f->status || (optimises(s) && !search_apply(s, s->best)) ||
        search_lacks_time(s, n->arranging_seconds))
        return;
    nearest_arrange(n);
    if (optimises(s) && !f->status) {
        optimise_neighbours(s, n);
        reconsider_neighbours(t);
    }
    begin_phase(s, n->arranging_seconds);
    int64_t exact_rows =
        !options->neighbours && !f->status && (!optimises(s) || search_apply(s, s->best)) ? choose(t) : 0;
    if (exact_rows)
        finish_exact(t, exact_rows);
}
