#include "fit/search_nearest.h"

#include "fit/newton.h"
#include "neighbours/points.h"

#include <stdlib.h>

enum {
    FIRST_ROWS = 4096,
    SETTLED_ROWS = 16384,
    MOST_ROWS = 1 << 17,
    SEARCHES = 5,
    MOST_FITTING = 256,
    MOST_PREDICTING = 512
};

/* In nats a row. */
static const double step_gain = 1e-4, rough_step_gain = 5e-4, settled_gain = 5e-4, fitting_gain = 0.015,
                    predicting_gain = 0.008, hopeless_gain = 0.04;

/* Returns what the first stage gained a row. */
static double settle(search *s, nearest *n, newton *steps, int64_t rows, double enough) {
    double gain = newton_stage(s, steps, rows, enough);
    for (int i = 0; i < SEARCHES && search_apply(s, s->best) && !search_lacks_time(s, n->arranging_seconds) &&
                    nearest_follow_scales(n);
         i++) {
        if (newton_stage(s, steps, rows, enough) < 4 * rough_step_gain)
            break;
    }
    return gain;
}

static double gain_of_doubling(search *s, nearest *n) {
    double before = s->best_value;
    nearest_set_neighbours(n, 2 * n->blocks.neighbours);
    search_set_rows(s, n->base.rows);
    return search_evaluate(s, s->best, INFINITY, NULL, NULL) - before;
}

void search_nearest(search *s, nearest *n) {
    fault *f = s->engine->fault;
    newton *steps = newton_create(s);
    int64_t all = n->base.cap, rows = min64(all, FIRST_ROWS);
    s->best_value = -INFINITY;
    if (steps)
        settle(s, n, steps, rows, rough_step_gain);
    while (!s->options->neighbours && n->blocks.neighbours < min64(MOST_FITTING, all) && !f->status) {
        int before = n->blocks.neighbours;
        double gain = gain_of_doubling(s, n);
        if (!(gain > fitting_gain)) {
            nearest_set_neighbours(n, before);
            break;
        }
        settle(s, n, steps, rows, rough_step_gain);
    }
    while (!f->status) {
        rows = min64(all, 2 * rows);
        double gain = settle(s, n, steps, rows, step_gain);
        if (rows == all || rows >= MOST_ROWS || (rows >= SETTLED_ROWS && gain < settled_gain))
            break;
    }
    newton_destroy(steps);
}

typedef struct {
    int64_t count, *rows;
    double *moments;          /* the means and the variances */
    double *losses, *spreads; /* each row's NLPD, and the part of it that its variance alone makes */
} trials;

static void run_trials(const nearest *n, const covariance *c, const trials *t, int neighbours) {
    points_leave_out(&n->neighbourhood, c, neighbours, t->rows, t->count, t->moments, t->moments + t->count);
    for (int64_t i = 0; i < t->count; i++) {
        double error = strided_get(n->base.sample->data.y, t->rows[i], 0) - t->moments[i],
               variance = fmax(t->moments[t->count + i], 1e-300);
        t->spreads[i] = log(variance) / 2;
        t->losses[i] = -plain_observation.log_density((gaussian){0, variance}, error);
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

neighbour_trial search_try_neighbours(search *s, nearest *n, int64_t count, bool determined) {
    fault *f = s->engine->fault;
    trials fewer = make_trials(n->base.sample, count, f), more = make_trials(n->base.sample, count, f);
    neighbour_trial found = {.neighbours = FIRST_NEIGHBOURS, .nlpd = INFINITY};
    covariance c;
    covariance_open(&c, s->engine, n->base.prior, n->base.sample->data.inputs);
    double start = search_seconds(s);
    if (!f->status) {
        run_trials(n, &c, &fewer, found.neighbours);
        found.nlpd = mean_loss(&fewer);
    }
    while (fewer.rows && more.rows && !f->status && found.neighbours < MOST_PREDICTING &&
           !search_lacks_time(s, 6 * (search_seconds(s) - start))) {
        run_trials(n, &c, &more, 2 * found.neighbours);
        found.gain = gain_between(&fewer, &more);
        found.settled = found.gain < predicting_gain;
        if (found.settled || f->status)
            break;
        trials spare = fewer;
        fewer = more;
        more = spare;
        found.neighbours *= 2;
        found.nlpd = mean_loss(&fewer);
        if (!determined && found.neighbours > 2 * FIRST_NEIGHBOURS && found.gain > hopeless_gain)
            break;
    }
    covariance_close(&c);
    free(fewer.rows);
    free(more.rows);
    return found;
}
