#include "adaptive/iterator.h"

#include "adaptive/rule.h"
#include "base/statistics.h"
#include "solvers/cg/gradient.h"

#include <stdlib.h>

/* Of the tolerance: what the quadratures may leave open, and rounding. The rest is for the probes. */
static const double open_share = 0.3, rounding_share = 0.2;

iterator iterator_of(engine *e, const acgp_prior *prior, const acgp_data *data, const acgp_options *options) {
    iterator it = {e, prior, data, options, .check = {.lower = -INFINITY, .upper = INFINITY}};
    if (data->rows > MOST_ITERATED_ROWS || neighbourhood_refusal(prior) || e->fault->status)
        return it;
    it.sizes = sizes_choose(e, prior, data, data->rows, sizes_memory(e));
    it.cost = it.sizes.own
                  ? it.sizes.arranging + sizes_of_solve(it.sizes, USUAL_ITERATIONS) + it.sizes.product[0]
                  : 0;
    return it;
}

typedef struct {
    iterator *iterator;
    acgp_result *result;
    int64_t factored;
    double budget; /* what is left of it */
    preconditioner_blocks blocks;
    evidence evidence;
} run;

/* Student's 97.5% point, by its series, at the confidence that is asked for. */
static double sampling_of(const run *r, evidence_reading found) {
    double inverse = 1.0 / found.freedom;
    return (1.959964 + inverse * (2.372 + inverse * (2.823 + inverse * 2.9))) *
           rule_widening(r->iterator->options->accuracy.confidence) * found.standard_error;
}

static double tolerance_of(const run *r, evidence_reading found) {
    return rule_tolerance(&r->iterator->options->accuracy, found.lml);
}

static evidence_reading record(run *r) {
    iterator *it = r->iterator;
    const evidence *v = &r->evidence;
    evidence_reading found = evidence_read(v);
    if (isnan(found.lml))
        return found;
    double half_width =
        v->solves[0]->checked ? found.open + found.rounding + sampling_of(r, found) : INFINITY;
    it->check = (acgp_check){r->factored,
                             it->source->rows,
                             found.lml,
                             found.lml - half_width,
                             found.lml + half_width,
                             NAN,
                             NAN,
                             NAN,
                             NAN,
                             .iterations = v->system.iterations};
    it->within = half_width <= tolerance_of(r, found);
    it->rounding = found.rounding;
    it->single = v->system.single;
    result_record(r->result, it->options, it->check, it->engine->fault);
    return found;
}

static bool goes_on(void *user) {
    run *r = user;
    record(r);
    r->budget -= r->iterator->sizes.product[r->evidence.system.single];
    return r->budget > 0 && !r->iterator->engine->fault->status;
}

/* Where rounding has stalled the solve or taken too much of the tolerance, it starts again in double. */
static solve_end solve(run *r) {
    const accuracy *asked = &r->iterator->options->accuracy;
    solve_goal goal = {open_share * asked->atol, open_share * asked->rtol / (1 + asked->rtol), .errors = 1};
    for (;;) {
        solve_end end = evidence_solve(&r->evidence, goal);
        evidence_check(&r->evidence);
        evidence_reading found = record(r);
        bool sound = end == SOLVE_DONE &&
                     (r->iterator->within || found.rounding <= rounding_share * tolerance_of(r, found));
        if (sound || end == SOLVE_STOPPED || !evidence_turn_to_double(&r->evidence))
            return end;
    }
}

static void add_probes(run *r) {
    evidence *v = &r->evidence;
    double bundle_cost = v->solves[0]->steps * r->iterator->sizes.product[v->system.single];
    for (evidence_reading found = evidence_read(v); !r->iterator->within; found = record(r)) {
        double tolerance = tolerance_of(r, found), left = tolerance - found.open - found.rounding;
        /* So few probes may overstate their scatter by half. */
        double more = v->probe_count * (square(found.standard_error / left) * 2 - 1) / BUNDLE;
        if (!(left > 0) || more > MOST_PROBE_BUNDLES || more * bundle_cost > r->budget ||
            evidence_probe(v, open_share * tolerance) != SOLVE_DONE)
            return;
    }
}

static void add_gradient(const run *r) {
    fault *f = r->iterator->engine->fault;
    parameter_layout layout;
    parameters_lay_out(r->iterator->prior, &layout);
    double *gradient = host_alloc(f, layout.count, 2 * sizeof *gradient);
    if (!gradient)
        return;
    evidence_gradient(&r->evidence, &layout, gradient, NULL);
    evidence_gradient_errors(&r->evidence, &layout, gradient + layout.count);
    r->result->parameters =
        parameters_publish(r->iterator->prior, (parameter_extras){gradient, gradient + layout.count}, f);
    free(gradient);
}

bool iterator_run(iterator *it, double budget, int64_t factored, acgp_result *result) {
    engine *e = it->engine;
    const accuracy *asked = &it->options->accuracy;
    int64_t rows = it->source->rows;
    run r = {it, result, factored, budget - it->sizes.arranging - it->sizes.preconditioning};
    it->cost = 0;
    engine_phase(e, ACGP_PHASE_BOUNDS);
    preconditioner_blocks_open(&r.blocks, e, it->prior, (row_range){it->source, shuffle_make(rows, 0, false)},
                               rows, it->sizes.own);
    evidence_open(&r.evidence, &r.blocks, it->prior, it->options->seed);
    r.evidence.system.goes_on = goes_on;
    r.evidence.system.user = &r;
    /* Until log p(y) is known, it is taken to be a nat a row. */
    system_choose_precision(&r.evidence.system, rounding_share * rule_tolerance(asked, (double)rows));
    if (!e->fault->status && solve(&r) == SOLVE_DONE && !e->fault->status)
        add_probes(&r);
    if (it->within && it->options->gradient && !e->fault->status)
        add_gradient(&r);
    evidence_close(&r.evidence);
    preconditioner_blocks_close(&r.blocks);
    /* The factor will meet a singular matrix itself, and name its row. */
    if (e->fault->status == ACGP_ERROR_MEMORY || e->fault->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE) {
        engine_recover(e);
        it->within = false;
    }
    return it->within && !e->fault->status;
}
