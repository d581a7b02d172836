#include "fit/appraisal.h"

#include "base/text.h"
#include "fit/objective/mode.h"

#include <stdlib.h>

enum { MOST_PREDICTING_NEIGHBOURS = 512 };
/* In nats a row: what twice the neighbours must gain in predictions, and the gain that shows that they will
 * not settle. */
static const double predicting_gain = 0.008, hopeless_gain = 0.04;

typedef struct {
    int64_t count, *rows;
    double *moments;          /* the means and the variances */
    double *losses, *spreads; /* each row's NLPD, and the part of it that its variance alone makes */
} trials;

static void ask_error(subset on, int neighbours, error_trial trial) {
    solver *s = on.evaluator->solver;
    solver_problem problem = evaluator_problem(&(request){.on = on});
    problem.neighbours = neighbours;
    s->table->error(s, &problem, &trial);
}

static void run_trials(const objective *o, subset on, const trials *t, int neighbours) {
    ask_error(on, neighbours, (error_trial){t->rows, t->count, t->moments, t->moments + t->count});
    for (int64_t i = 0; i < t->count; i++) {
        double error = strided_get(on.sample->data.y, t->rows[i], 0) - t->moments[i],
               variance = fmax(t->moments[t->count + i], 1e-300);
        t->spreads[i] = log(variance) / 2;
        t->losses[i] = o->prior->likelihood
                           ? mode_loss(&o->training->raw_targets, o->prior, t->rows[i],
                                       (gaussian){t->moments[i], variance - strided_get(on.sample->data.noise,
                                                                                        t->rows[i], 0)})
                           : -predictive_log_density(PLAIN_PREDICTIVE(0, variance), error);
    }
}

/* The fall of the variances is what the model expects to gain, and has next to no sampling error. The fall of
 * the losses counts where it is clearly more. */
static double gain_between(const trials *fewer, const trials *more) {
    double count = (double)fewer->count, expected = 0, seen = 0, squares = 0;
    for (int64_t i = 0; i < fewer->count; i++) {
        expected += (fewer->spreads[i] - more->spreads[i]) / count;
        seen += (fewer->losses[i] - more->losses[i]) / count;
        squares += pow(fewer->losses[i] - more->losses[i], 2) / count;
    }
    return fmax(expected, seen - 2 * sqrt(squares / count));
}

static double mean_loss(const trials *t) {
    double total = 0;
    for (int64_t i = 0; i < t->count; i++)
        total += t->losses[i];
    return total / (double)t->count;
}

static trials make_trials(const sample *rows, int64_t count, fault *f) {
    trials t = {.count = count, .rows = host_alloc(f, count, sizeof(int64_t) + 4 * sizeof(double))};
    if (!t.rows)
        return (trials){0};
    t.moments = (double *)(t.rows + count);
    t.losses = t.moments + 2 * count;
    t.spreads = t.losses + count;
    for (int64_t i = 0; i < count; i++)
        t.rows[i] = shuffle_at(rows->order, rows->data.rows - count + i);
    return t;
}

static appraisal describe(int neighbours, bool settled, double gain, double nlpd) {
    appraisal a = {.good = settled, .nlpd = nlpd};
    text_format(a.name, sizeof a.name, "%d neighbours", neighbours);
    text_format(a.reason, sizeof a.reason,
                settled ? "%s are as good as more: twice as many gain %.2g nats a row"
                        : "%s are the most that are tried, though the last doubling gained %.2g nats a row",
                a.name, gain);
    text_format(a.shortfall, sizeof a.shortfall,
                "neighbours fall short of exact: doubling them to %d still gained %.2g nats a row",
                neighbours, gain);
    return a;
}

appraisal appraise(const objective *o, solution fitted, int64_t count, bool determined) {
    subset on = fitted.on;
    evaluator *e = on.evaluator;
    fault *f = o->engine->fault;
    if (fitted.hopeless_gain > 0 && !determined)
        return describe(fitted.hopeless_neighbours, false, fitted.hopeless_gain, 0);
    budget_begin_phase(o->budget, e->arranging_seconds);
    trials fewer = make_trials(on.sample, count, f), more = make_trials(on.sample, count, f);
    double start = budget_spent(o->budget), gain = 0, nlpd = INFINITY;
    int neighbours = FIRST_NEIGHBOURS;
    bool settled = false, ready = !f->status && fewer.rows && more.rows && e->solver->rows;
    if (ready) {
        run_trials(o, on, &fewer, neighbours);
        nlpd = mean_loss(&fewer);
    }
    /* Twice as many take about six times as long as all before. */
    while (ready && !f->status && neighbours < MOST_PREDICTING_NEIGHBOURS &&
           !objective_lacks_time(o, 6 * (budget_spent(o->budget) - start))) {
        run_trials(o, on, &more, 2 * neighbours);
        gain = gain_between(&fewer, &more);
        settled = gain < predicting_gain;
        if (settled || f->status)
            break;
        trials spare = fewer;
        fewer = more;
        more = spare;
        neighbours *= 2;
        nlpd = mean_loss(&fewer);
        if (!determined && neighbours > 2 * FIRST_NEIGHBOURS && gain > hopeless_gain)
            break;
    }
    e->tries_inducing = false;
    if (ready && !objective_is_over(o))
        ask_error(on, neighbours, (error_trial){.needs_inducing = &e->tries_inducing});
    free(fewer.rows);
    free(more.rows);
    e->neighbours = neighbours;
    appraisal found = describe(neighbours, settled, gain, nlpd);
    found.needs_inducing = e->tries_inducing && kernel_trend(&o->prior->kernel) < 0;
    return found;
}
