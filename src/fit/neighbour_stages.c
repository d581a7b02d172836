/* The way to an optimum with neighbours: Newton steps on a sample of blocks. It seeks the neighbours again
 * while the length scales move, doubles their count while that gains, and doubles the sample until the
 * parameters settle. */
#include "base/clock.h"
#include "fit/objective/maximise.h"
#include "solvers/vecchia/state.h"

#include <stdlib.h>

/* Values from before a change of the neighbours do not compare with those after. */
static void set_neighbours(nearest *n, int neighbours) {
    blocks_reset(&n->blocks, &n->neighbourhood, neighbours);
}

void nearest_arrange(nearest *n) {
    double start = clock_seconds();
    neighbourhood_open(&n->neighbourhood, n->base.engine, n->base.prior, &n->base.sample->data, n->seed);
    n->arranging_seconds = clock_seconds() - start;
    set_neighbours(n, n->model_neighbours);
}

double nearest_time_arranging(nearest *n) {
    const solver *s = &n->base;
    if (n->arranging_seconds > 0)
        return n->arranging_seconds;
    sample few;
    neighbourhood trial = {0};
    sample_select(&few, s->sample, NULL, min64(ceil_div(s->capacity, 8), TIMED_ROWS), s->engine->fault);
    double start = clock_seconds(), all = (double)s->capacity, part = (double)few.data.rows;
    if (!s->engine->fault->status) {
        neighbourhood_open(&trial, s->engine, s->prior, &few.data, n->seed);
        n->arranging_seconds = (clock_seconds() - start) * all * log1p(all) / (part * log1p(part));
    }
    neighbourhood_close(&trial);
    sample_close(&few);
    return n->arranging_seconds;
}

/* Arranges the rows anew if the length scales at x have moved, and returns whether it has. */
static bool follow_scales(const objective *o, nearest *n, const double *x) {
    if (!objective_apply(o, x) || objective_lacks_time(o, n->arranging_seconds) ||
        !neighbourhood_follow(&n->neighbourhood, o->prior))
        return false;
    set_neighbours(n, n->blocks.neighbours);
    return true;
}

/* Its gain is that of the first climb. */
static stage settle(const objective *o, subset on, newton *steps, optimum from, double enough) {
    stage found = maximise_by_newton(o, on, steps, from, enough, 0);
    for (int i = 0; i < NEIGHBOUR_SEARCHES && follow_scales(o, (nearest *)on.solver, found.best.x); i++) {
        stage again = maximise_by_newton(o, on, steps, found.best, enough, 0);
        found.best = again.best;
        if (again.gain < dear_step_factor * rough_step_gain)
            break;
    }
    return found;
}

static optimum double_neighbours(const objective *o, subset on, newton *steps, optimum best) {
    nearest *n = (nearest *)on.solver;
    while (n->blocks.neighbours < min64(MOST_FITTING_NEIGHBOURS, on.cap) && !objective_is_over(o)) {
        int before = n->blocks.neighbours;
        set_neighbours(n, 2 * before);
        optimum with_more = objective_at(o, on, best.x);
        with_more.end = best.end;
        if (!(with_more.at.value - best.at.value > fitting_gain)) {
            set_neighbours(n, before);
            return with_more;
        }
        if (n->has_rival && with_more.at.value - best.at.value > hopeless_fitting_gain) {
            n->hopeless_gain = with_more.at.value - best.at.value;
            return with_more;
        }
        best = settle(o, on, steps, with_more, rough_step_gain).best;
    }
    return best;
}

/* To arrange the rows and sum the model's log p(y). */
static double closing_seconds(subset on) {
    return ((nearest *)on.solver)->arranging_seconds +
           subset_seconds(subset_first(on, min64(on.cap, MOST_SUMMED_BLOCKS * BLOCK_ROWS)));
}

static solution staged(const objective *o, subset on, const double *start) {
    /* A mode is of all the rows at once, so it leaves no sample to take. */
    int64_t least = o->prior->likelihood ? on.cap : 0;
    objective_at(o, subset_first(on, min64(on.cap, max64(least, 32 * BLOCK_ROWS))), start); /* to time it */
    objective_announce(o, 3 * closing_seconds(on) + subset_seconds(subset_first(on, 2 * MOST_BLOCK_ROWS)));
    newton *steps = maximiser_make_newton(o);
    on.rows = min64(on.cap, max64(least, FIRST_BLOCK_ROWS));
    optimum best = settle(o, on, steps, optimum_unknown(start), rough_step_gain).best;
    if (!o->options->neighbours)
        best = double_neighbours(o, on, steps, best);
    bool settled = least || o->options->inner.has_start; /* by its pilot, and by the steps so far */
    while (!settled && !objective_is_over(o) && ((nearest *)on.solver)->hopeless_gain == 0) {
        on.rows = min64(on.cap, 2 * on.rows);
        stage next = settle(o, on, steps, best, negligible_gain);
        best = next.best;
        if (on.rows == on.cap || on.rows >= MOST_BLOCK_ROWS ||
            (on.rows >= SETTLED_BLOCK_ROWS && next.gain < settled_block_gain))
            break;
    }
    free(steps);
    return (solution){on, best};
}

static solution plain(const objective *o, subset on, const double *start) {
    optimum best = maximise(o, on, start, dear_limits);
    for (int i = 1; i < NEIGHBOUR_SEARCHES - 1 && follow_scales(o, (nearest *)on.solver, best.x); i++)
        best = maximise(o, on, best.x, dear_limits);
    return (solution){on, best};
}

solution nearest_optimise(const objective *o, solution start) {
    nearest *n = (nearest *)start.on.solver;
    budget_begin_phase(o->budget, o->budget->limit > 0 ? nearest_time_arranging(n) : 0);
    if (!objective_apply(o, start.best.x) || objective_lacks_time(o, n->arranging_seconds))
        return start;
    nearest_arrange(n);
    if (!start.best.x || objective_is_over(o))
        return start;
    return (o->training->strategy == ACGP_STRATEGY_STAGED ? staged : plain)(o, start.on, start.best.x);
}
