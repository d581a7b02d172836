#include "fit/stages.h"

#include "fit/neighbour_stages.h"
#include "fit/objective/maximise.h"
#include "fit/objective/scaling.h"

#include <stdlib.h>

/* The paper's tolerances fall by its ratio, until they are finer than a fit can use. */
static const double paper_ratio = 2.0 / 3, paper_finest = 1e-6;
enum { PAPER_EVALUATIONS = 200 };
enum {
    CHEAP_STAGE_ROWS = 2048, /* on more, a step must promise more, up to dear_step_factor */
    SETTLED_STAGE_ROWS = 4096
};
/* In nats a row: where the model cannot have all the rows, a stage that gains less is the last. */
static const double settled_stage_gain = 1e-3;
/* The share of the time that is left at the end in which neighbours are to be arranged. */
static const double arranging_share = 0.8;
/* In factors of all the rows: the usual cost of the staged strategy, of that under a solver that rescales,
 * and of the others. */
static const double staged_factors = 8, rescaled_factors = 2, plain_factors = 100;

/* A stage ends with one more step, which takes most of this gain. Steps before the last stage are cheap, and
 * each spares part of a dear one. On many rows a step takes seconds, and must promise more. */
static double enough_gain(subset on, int64_t last) {
    return (on.rows == last ? dear_step_factor : 1) * negligible_gain *
           fmin(dear_step_factor, fmax(1, (double)on.rows / CHEAP_STAGE_ROWS));
}

/* From the optimum of a small subset, double the rows, following it with Newton steps. Each stage costs an
 * eighth of the next, so only the last few evaluations count. */
static solution staged(const objective *o, solution found) {
    newton *n = maximiser_make_newton(o);
    int64_t last = found.on.evaluator->solver->table->rescales && scaling_is_free(o)
                       ? min64(STEPPED_ROWS, found.on.cap)
                       : found.on.cap;
    int halvings = 0;
    while (last >> halvings > found.on.rows)
        halvings++;
    while (halvings-- > 0 && !objective_is_over(o)) {
        subset on = subset_first(found.on, last >> halvings);
        /* The last step's factor may serve the model, which is worth a slight loss. */
        stage next = maximise_by_newton(o, on, n, found.best, enough_gain(on, last),
                                        halvings ? 0 : enough_gain(on, last) / dear_step_factor);
        if (!optimum_is_known(next.best))
            break;
        found = (solution){on, next.best, .owes_scale = last < on.cap};
        if (on.cap < sample_population(&o->training->rows) && on.rows >= SETTLED_STAGE_ROWS &&
            next.gain < settled_stage_gain)
            break;
    }
    free(n);
    found.on.sample = &o->training->rows;
    return found;
}

/* L-BFGS-B on the early-stopped estimator, restarted with ever finer tolerances. */
static solution paper(const objective *o, solution found) {
    subset *on = &found.on;
    on->sample = &o->training->rows;
    on->rows = sample_population(on->sample);
    on->block_size = options_paper_block(o->options);
    found.best = optimum_unknown(found.best.x);
    for (on->rtol = paper_ratio; on->rtol > paper_finest && !objective_is_over(o); on->rtol *= paper_ratio) {
        double before = found.best.at.value;
        found.best = maximise(o, *on, found.best.x, (optimiser_limits){on->rtol, PAPER_EVALUATIONS});
        /* With every row in use, a restart that gains nothing says the same of the next few. */
        if (found.best.at.rows == on->cap && found.best.at.value - before < on->rtol / 8)
            on->rtol /= 2;
    }
    return found;
}

static solution plain(const objective *o, solution found) {
    found.on.sample = &o->training->rows;
    found.on.rows = found.on.cap;
    found.best = maximise(o, found.on, found.best.x, dear_limits);
    return found;
}

solution stages_run(const objective *o, solution found, bool has_rival) {
    const solver_table *table = found.on.evaluator->solver->table;
    if (table->adapt)
        return neighbour_stages_run(o, found, has_rival);
    acgp_strategy strategy = o->training->strategy;
    while (found.best.x) {
        /* The last evaluation's factor may serve the model, so some of the overrun counts towards that. */
        double factor_seconds = subset_seconds(subset_first(found.on, found.on.cap));
        budget_begin_phase(o->budget, factor_seconds - overrun_share / 2 * o->budget->limit);
        objective_announce(o, (strategy == ACGP_STRATEGY_STAGED
                                   ? (table->rescales ? rescaled_factors : staged_factors)
                                   : plain_factors) *
                                  factor_seconds);
        found = (strategy == ACGP_STRATEGY_STAGED  ? staged
                 : strategy == ACGP_STRATEGY_PAPER ? paper
                                                   : plain)(o, found);
        if (!subset_shrink(&found.on))
            break;
        found.on.rows = min64(found.on.rows, found.on.cap / 2);
    }
    return found;
}

double stages_least_seconds(evaluator *e) {
    return e->solver->table->adapt ? neighbour_stages_arranging_seconds(e) / arranging_share
                                   : subset_seconds(evaluator_rows(e));
}

int64_t stages_affordable_rows(subset on, double seconds) {
    if (on.evaluator->solver->table->adapt) {
        double share = fmax(0, fmin(1, seconds / stages_least_seconds(on.evaluator)));
        return min64(on.cap, max64(TIMED_ROWS, (int64_t)(share * (double)on.evaluator->capacity)));
    }
    for (on.rows = on.cap; on.rows > LEAST_FACTORED_ROWS && subset_seconds(on) > seconds / closing_factors;)
        on.rows -= on.rows / 32;
    return on.rows;
}
