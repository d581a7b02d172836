#include "fit/neighbour_stages.h"

#include "base/clock.h"
#include "fit/objective/maximise.h"
#include "solvers/vecchia/likelihood.h"

#include <stdlib.h>

enum {
    MOST_FITTING_NEIGHBOURS =
        256,                    /* their cost grows as the cube, and past these the exact factor is cheaper */
    FIRST_BLOCK_ROWS = 4096,    /* the sample of blocks starts here, */
    SETTLED_BLOCK_ROWS = 16384, /* may end here, */
    MOST_BLOCK_ROWS =
        1 << 17,           /* and does end here, where the parameters' errors no longer show in predictions */
    NEIGHBOUR_SEARCHES = 5 /* for each stage, while the length scales move */
};
/* In nats a row: what a step must promise while the count is being chosen, and what a stage must gain to be
 * followed by another. */
static const double rough_step_gain = 5e-4, settled_block_gain = 5e-4;
/* In nats a row: what twice the neighbours must gain in the likelihood. */
static const double fitting_gain = 0.015;
/* The gain that shows that they will not settle. Gains seldom fall by over half from one doubling to the
 * next, so three more would not bring this down to what is needed. */
static const double hopeless_fitting_gain = 8 * 0.015;

typedef struct {
    const objective *objective;
    newton *steps;
    solution found;
    int neighbours; /* that the solver has now */
    bool has_rival;
} stages;

/* Returns whether the solver has changed anything. */
static bool adapt(solver *s, subset on, int neighbours) {
    solver_problem problem = evaluator_problem(&(request){.on = on});
    problem.neighbours = neighbours;
    return !s->engine->fault->status && s->table->adapt(s, &problem);
}

static double time_arranging(solver *s, subset on) {
    double start = clock_seconds();
    adapt(s, on, on.evaluator->neighbours);
    return clock_seconds() - start;
}

double neighbour_stages_arranging_seconds(evaluator *e) {
    if (e->arranging_seconds > 0)
        return e->arranging_seconds;
    sample few;
    engine *on = e->solver->engine;
    sample_select(&few, e->client.sample, NULL, min64(ceil_div(e->capacity, 8), TIMED_ROWS), on->fault);
    solver *trial = solver_open(e->solver->table, on);
    double all = (double)e->capacity, part = (double)few.data.rows;
    if (trial)
        e->arranging_seconds =
            time_arranging(trial, (subset){e, &few, few.data.rows}) * all * log1p(all) / (part * log1p(part));
    solver_close(trial);
    sample_close(&few);
    return e->arranging_seconds;
}

static void set_neighbours(stages *s, int neighbours) {
    adapt(s->found.on.evaluator->solver, s->found.on, s->neighbours = neighbours);
}

/* Arranges the rows anew if the length scales at x have moved, and returns whether it has. */
static bool follow_scales(const stages *s, const double *x) {
    const evaluator *e = s->found.on.evaluator;
    return objective_apply(s->objective, x) && !objective_lacks_time(s->objective, e->arranging_seconds) &&
           adapt(e->solver, s->found.on, s->neighbours);
}

/* Moves the optimum to that of the present rows. Returns the gain of the first maximisation. */
static double settle(stages *s, double enough) {
    optimum *best = &s->found.best;
    stage first = maximise_by_newton(s->objective, s->found.on, s->steps, *best, enough, 0);
    *best = first.best;
    for (int i = 0; i < NEIGHBOUR_SEARCHES && follow_scales(s, best->x); i++) {
        stage again = maximise_by_newton(s->objective, s->found.on, s->steps, *best, enough, 0);
        *best = again.best;
        if (again.gain < dear_step_factor * rough_step_gain)
            break;
    }
    return first.gain;
}

static void double_neighbours(stages *s) {
    while (s->neighbours < min64(MOST_FITTING_NEIGHBOURS, s->found.on.cap) &&
           !objective_is_over(s->objective)) {
        optimum before = s->found.best;
        set_neighbours(s, 2 * s->neighbours);
        s->found.best = objective_at(s->objective, s->found.on, before.x);
        s->found.best.end = before.end;
        double gain = s->found.best.at.value - before.at.value;
        if (!(gain > fitting_gain)) {
            set_neighbours(s, s->neighbours / 2);
            return;
        }
        if (s->has_rival && gain > hopeless_fitting_gain) {
            s->found.hopeless_gain = gain;
            s->found.hopeless_neighbours = s->neighbours;
            return;
        }
        settle(s, rough_step_gain);
    }
}

/* To arrange the rows and sum the posterior's log p(y). */
static double closing_seconds(subset on) {
    return on.evaluator->arranging_seconds +
           subset_seconds(subset_first(on, min64(on.cap, MOST_SUMMED_BLOCKS * BLOCK_ROWS)));
}

static void staged(stages *s) {
    const objective *o = s->objective;
    subset *on = &s->found.on;
    /* A mode is of all the rows at once, so it leaves no sample to take. */
    int64_t least = o->prior->likelihood ? on->cap : 0;
    objective_at(o, subset_first(*on, min64(on->cap, max64(least, 32 * BLOCK_ROWS))),
                 s->found.best.x); /* to time it */
    objective_announce(o, 3 * closing_seconds(*on) + subset_seconds(subset_first(*on, 2 * MOST_BLOCK_ROWS)));
    s->steps = maximiser_make_newton(o);
    on->rows = min64(on->cap, max64(least, FIRST_BLOCK_ROWS));
    settle(s, rough_step_gain);
    if (!o->options->neighbours)
        double_neighbours(s);
    bool settled = least || o->options->inner.has_start; /* by its pilot, and by the steps so far */
    while (!settled && !objective_is_over(o) && s->found.hopeless_gain == 0) {
        on->rows = min64(on->cap, 2 * on->rows);
        double gain = settle(s, negligible_gain);
        settled = on->rows == on->cap || on->rows >= MOST_BLOCK_ROWS ||
                  (on->rows >= SETTLED_BLOCK_ROWS && gain < settled_block_gain);
    }
    free(s->steps);
}

static void plain(stages *s) {
    optimum *best = &s->found.best;
    *best = maximise(s->objective, s->found.on, best->x, dear_limits);
    for (int i = 1; i < NEIGHBOUR_SEARCHES - 1 && follow_scales(s, best->x); i++)
        *best = maximise(s->objective, s->found.on, best->x, dear_limits);
}

solution neighbour_stages_run(const objective *o, solution start, bool has_rival) {
    evaluator *e = start.on.evaluator;
    budget_begin_phase(o->budget, o->budget->limit > 0 ? neighbour_stages_arranging_seconds(e) : 0);
    if (!objective_apply(o, start.best.x) || objective_lacks_time(o, e->arranging_seconds))
        return start;
    evaluator_release_workspace(e);
    e->arranging_seconds = time_arranging(e->solver, start.on);
    if (!start.best.x || objective_is_over(o))
        return start;
    stages s = {o, NULL, {start.on, optimum_unknown(start.best.x)}, e->neighbours, has_rival};
    (o->training->strategy == ACGP_STRATEGY_STAGED ? staged : plain)(&s);
    return s.found;
}
