/* A real factor as the block loop's subject. */
#include "adaptive/loop.h"
#include "adaptive/probe.h"

typedef struct {
    factor *factor;
    bool paper;
    double least_noise;
    climber *climber;
    iterator *iterator;
    sketch sketch;
} subject;

static rule_state current_state(void *self) {
    const subject *s = self;
    const factor *f = s->factor;
    return (rule_state){.rows = f->rows,
                        .factored = f->factored,
                        .logdet = f->totals.logdet,
                        .quad = f->totals.quad,
                        .least_noise = fmin(s->least_noise, 1 / f->totals.inverse_noise),
                        .cap = f->cap,
                        .double_surcharge = f->single ? fmax(0, f->engine->traits.single_speedup - 1) : 0,
                        .sketch_rows = s->sketch.rows,
                        .ladder = &s->climber->ladder,
                        .iteration_cost = s->iterator ? s->iterator->cost : 0,
                        .weights = &fitted_weights};
}

static int64_t next_rows(void *self) {
    return factor_next_rows(((subject *)self)->factor);
}

static bool reserve(void *self) {
    factor *f = ((subject *)self)->factor;
    return factor_panel(f, f->factored_panels);
}

static bool extend(void *self) {
    return factor_extend(((subject *)self)->factor);
}

static void probe(void *self, survey *probed, const int64_t wanted[TIERS]) {
    subject *s = self;
    if (s->paper)
        probe_paper(s->factor, probed);
    else
        probe_curves(s->factor, &s->sketch, probed, wanted);
}

static double suspect(void *self, int64_t first) {
    subject *s = self;
    return probe_suspects(s->factor, &s->sketch, first);
}

static void climb(void *self, const int64_t blocks[RUNGS]) {
    climber_climb(((subject *)self)->climber, blocks);
}

static bool iterate(void *self, double budget, acgp_result *result) {
    subject *s = self;
    return iterator_run(s->iterator, budget, s->factor->factored, result);
}

static void pace(void *self, bool stop_is_near) {
    ((subject *)self)->factor->stop_is_near = stop_is_near;
}

static void summarise(subject *s, acgp_stop stop, acgp_result *result) {
    rule_state state = current_state(s);
    double subset = rule_subset_estimate(&state);
    acgp_check last = {.rows_factored = state.rows,
                       .rows_seen = state.rows,
                       .estimate = subset,
                       .lower = subset,
                       .upper = subset,
                       .logdet_lower = state.logdet,
                       .logdet_upper = state.logdet,
                       .quad_lower = state.quad,
                       .quad_upper = state.quad};
    for (int64_t i = result->summary.checks - 1;
         stop != ACGP_STOP_EXACT && (last = result->trace[i]).iterations && i > 0;)
        i--;
    /* Iterations that fell short of the tolerance may still have done the best. */
    const acgp_check *iterated = s->iterator ? &s->iterator->check : &last;
    if (stop != ACGP_STOP_EXACT && iterated->upper - iterated->lower < last.upper - last.lower)
        last = *iterated;
    result->summary = (acgp_summary){.lml = last.estimate,
                                     .lower = last.lower,
                                     .upper = last.upper,
                                     .logdet_lower = last.logdet_lower,
                                     .logdet_upper = last.logdet_upper,
                                     .quad_lower = last.quad_lower,
                                     .quad_upper = last.quad_upper,
                                     .subset_lml = subset,
                                     .rows = state.rows,
                                     .rows_factored = state.factored,
                                     .rows_seen = max64(last.rows_seen, s->factor->loaded),
                                     .checks = result->summary.checks,
                                     .stop = stop,
                                     .neighbours = last.neighbours,
                                     .iterations = last.iterations};
}

void loop_run(factor *f, climber *c, iterator *it, const acgp_options *options, acgp_result *result) {
    fault *outcome = f->engine->fault;
    climber none = {0};
    subject s = {.factor = f,
                 .paper = options->rule == ACGP_RULE_PAPER,
                 .least_noise = INFINITY,
                 .climber = c ? c : &none,
                 .iterator = it};
    if (s.paper)
        s.least_noise = f->covariance.prior->noise + data_least_noise(f->data);
    acgp_stop stop = loop_drive(&(loop_subject){.self = &s,
                                                .state = current_state,
                                                .next_rows = next_rows,
                                                .reserve = reserve,
                                                .extend = extend,
                                                .probe = probe,
                                                .suspect = s.paper ? NULL : suspect,
                                                .climb = climb,
                                                .iterate = iterate,
                                                .pace = pace},
                                options, result, outcome);
    sketch_close(&s.sketch, f->engine);
    if (outcome->status == ACGP_ERROR_MEMORY && result->summary.checks > 0) {
        engine_recover(f->engine); /* the last interval stands */
        f->out_of_memory = true;
    }
    engine_phase(f->engine, ACGP_PHASE_FACTOR);
    if (f->uncollected)
        factor_collect(f, NULL);
    if (!outcome->status)
        summarise(&s, stop, result);
}
