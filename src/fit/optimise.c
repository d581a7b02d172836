#include "fit/optimise.h"

#include "base/text.h"
#include "fit/appraisal.h"
#include "fit/multistart/multistart.h"
#include "fit/objective/mode.h"
#include "fit/stages.h"
#include "gp/predictive/predictive.h"
#include "posterior/predict.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    MODE_STEPPED_ROWS = 4096 /* as STEPPED_ROWS, under a likelihood that is not Gaussian */
};
enum {
    MOST_STARTING_ROWS = 1 << 20 /* the most rows that the search for a start scans, under neighbours */
};

/* Under another solver it evaluates as few rows, but scans many. */
solution optimise_start(const objective *o, plan p, sample *runs) {
    subset all = evaluator_rows(p.exact);
    if (!objective_optimises(o))
        return (solution){all};
    for (;;) {
        bool one_stage = p.first == p.exact && multistart_rows(all) == all.cap;
        double later =
            o->budget->limit > 0 ? stages_least_seconds(p.first) * (one_stage ? 1 : least_stage_factors) : 0;
        budget_begin_phase(o->budget, later);
        all.cap = p.first == p.exact ? all.cap : min64(p.first->capacity, MOST_STARTING_ROWS);
        solution found = multistart_run(o, all, runs);
        if (!subset_shrink(&all))
            return found;
        sample_close(runs);
    }
}

/* On the last `count` rows of the order, of an exact posterior of those rows. */
static double held_out_nlpd(const objective *o, subset on, const double *x, int64_t count) {
    fault *f = o->engine->fault;
    int64_t *positions = host_alloc(f, count, sizeof *positions);
    double *errors = host_alloc(f, 2 * count, sizeof *errors);
    for (int64_t i = 0; positions && i < count; i++)
        positions[i] = on.sample->data.rows - count + i;
    sample held_out;
    sample_select(&held_out, on.sample, positions, count, f);
    posterior *trial = objective_posterior(o, on, x);
    double loss = 0;
    if (trial)
        predict_residuals(trial, &held_out.data, errors, errors + count);
    for (int64_t i = 0; trial && errors && positions && i < count && !f->status; i++) {
        gaussian latent = {strided_get(held_out.data.y, i, 0) - errors[i],
                           errors[count + i] - strided_get(held_out.data.noise, i, 0)};
        loss += o->prior->likelihood
                    ? mode_loss(&o->training->raw_targets, o->prior,
                                shuffle_at(on.sample->order, positions[i]), latent)
                    : -predictive_log_density(PLAIN_PREDICTIVE(0, errors[count + i]), errors[i]);
    }
    loss = trial && !f->status ? loss / (double)count : INFINITY;
    posterior_destroy(trial);
    sample_close(&held_out);
    free(positions);
    free(errors);
    if (f->status == ACGP_ERROR_MEMORY)
        engine_recover(o->engine);
    return loss;
}

#define GIVE_REASON(o, ...) text_format((o)->progress->reason, REASON_SIZE, __VA_ARGS__)

/* Where neither has all the rows at full quality, rows that are held out decide. */
static bool exact_subset_wins(const objective *o, subset on, const double *x, const appraisal *rival,
                              int64_t held) {
    int64_t rows = on.rows;
    GIVE_REASON(o, "comparing %s with an exact model of %" PRId64 " rows", rival->name, rows);
    objective_announce(o, subset_seconds(on));
    double nlpd = held_out_nlpd(o, subset_first(on, min64(rows, on.sample->data.rows - held)), x, held);
    GIVE_REASON(o,
                "on held-out rows %s give an NLPD of %.3f, and an exact model of the %" PRId64
                " rows that %s allows gives %.3f",
                rival->name, rival->nlpd, rows, rows < on.cap ? "the time" : "memory", nlpd);
    return !o->engine->fault->status && nlpd < rival->nlpd;
}

/* What follows a fit by neighbours. */
typedef struct {
    int64_t rows;    /* for the solver of exact quality to fit, or 0 */
    bool hands_back; /* its parameters are for the neighbours' posterior of all the rows */
} sequel;

static sequel choose_sequel(const objective *o, plan p, solution found) {
    subset on = evaluator_rows(p.full);
    int64_t all = on.sample->data.rows, held = min64(all, HELD_OUT_ROWS);
    bool asked = options_ask_neighbours(o->options);
    on.rows = asked ? 0 : plan_affordable_rows(o, on, 1);
    if (on.rows && on.rows < on.cap) /* then there has to be time to compare them too */
        on.rows = plan_affordable_rows(o, on, least_phase_share);
    if (on.rows == all && p.exact->capacity == all && (all <= EXACT_ROWS || !objective_optimises(o)))
        return (sequel){all};
    if (o->prior->likelihood && !objective_is_over(o)) /* the last evaluation, if any, was elsewhere */
        mode_find(&o->training->raw_targets, &(request){o->prior, evaluator_rows(found.on.evaluator)});
    appraisal measured = appraise(o, found, held, on.rows < all);
    if (objective_is_over(o) || isinf(measured.nlpd))
        return (sequel){0};
    bool keep = measured.good || asked;
    GIVE_REASON(o, "%s", keep ? measured.reason : measured.shortfall);
    int64_t stepped = o->prior->likelihood ? MODE_STEPPED_ROWS : STEPPED_ROWS;
    if (keep && measured.needs_inducing && on.rows >= min64(all, stepped)) {
        GIVE_REASON(o, "the noise is too heavy for %s alone: inducing points cut their latent variance",
                    measured.name);
        return (sequel){min64(all, stepped), all > stepped};
    }
    return (sequel){
        !keep && (on.rows == all || exact_subset_wins(o, on, found.best.x, &measured, held)) ? on.rows : 0};
}

solution optimise(const objective *o, plan p, solution start) {
    if (p.first == p.full) {
        start.on.evaluator = p.full;
        start.on.cap = p.full->capacity;
        return stages_run(o, start, false);
    }
    evaluator_release_workspace(p.exact);
    sequel next = {0};
    solution found = {evaluator_rows(p.first), optimum_unknown(start.best.x)};
    /* Under noise so heavy, neighbours alone would find a poor mode, and so poor parameters. */
    if (o->prior->likelihood && start.best.x && !options_ask_neighbours(o->options) &&
        objective_apply(o, start.best.x)) {
        stages_run(o, (solution){found.on}, false);
        next = choose_sequel(o, p, found);
    }
    if (!next.hands_back) {
        found = stages_run(o, found, p.has_rival);
        next = !o->options->neighbours && objective_apply(o, found.best.x) ? choose_sequel(o, p, found)
                                                                           : (sequel){0};
    }
    if (!next.rows)
        return found;
    evaluator_release_workspace(p.first);
    /* The parameters already suit all the rows, so only the last three stages are left. */
    subset on = {.evaluator = p.full,
                 .sample = &o->training->rows,
                 .rows = min64(next.rows, STEPPED_ROWS) / 8,
                 .cap = next.rows};
    solution refined = stages_run(o, (solution){on, optimum_unknown(found.best.x)}, false);
    refined.modeller = next.hands_back ? p.first : NULL;
    return refined;
}
