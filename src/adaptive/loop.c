#include "adaptive/loop.h"

#include "adaptive/probe.h"
#include "adaptive/rule.h"
#include "base/clock.h"

typedef struct {
    factor *factor;
    fault *fault;
    const acgp_options *options;
    acgp_result *result;
    double least_noise, start;
} loop;

static rule_state current_state(const loop *l) {
    const factor *f = l->factor;
    return (rule_state){f->rows,
                        f->factored,
                        f->totals.logdet,
                        f->totals.quad,
                        fmin(l->least_noise, 1 / f->totals.inverse_noise),
                        f->cap};
}

static void record(loop *l, acgp_check check) {
    acgp_result *result = l->result;
    if (l->fault->status || !host_reserve(l->fault, &result->trace, &result->trace_capacity,
                                          result->summary.checks + 1, sizeof check))
        return;
    check.seconds = clock_seconds() - l->start;
    result->trace[result->summary.checks++] = check;
    if (l->options->progress && l->options->progress(l->options->progress_user, &check))
        fault_set(l->fault, ACGP_ERROR_CANCELLED, "cancelled by the progress callback");
}

/* Probes until the rule wants to stop or to factor more. */
static bool rule_stops(loop *l) {
    bool paper = l->options->rule == ACGP_RULE_PAPER;
    survey probed = {.rows = {0}};
    verdict v = {.next = NEXT_PROBE};
    while (v.next == NEXT_PROBE) {
        if (paper)
            probe_paper(l->factor, &probed);
        else
            probe_curves(l->factor, &probed, v.wanted);
        if (l->fault->status)
            return false;
        rule_state state = current_state(l);
        v = (paper ? rule_paper : rule_calibrated)(&state, &probed, &l->options->accuracy);
        record(l, v.check);
        l->factor->stop_is_near = !v.far;
    }
    return v.next == NEXT_STOP && !l->fault->status;
}

/* A block that ends the data, or that the cap cuts short, is factored without a check before it. */
static bool next_block_is_last(const factor *f) {
    int64_t end = f->factored + factor_next_rows(f);
    return f->factored < f->cap && (end > f->cap || end == f->rows);
}

static acgp_stop run(loop *l) {
    factor *f = l->factor;
    while (factor_extend(f) && f->factored < f->rows) {
        if (next_block_is_last(f) && factor_panel(f, f->factored_panels))
            continue;
        if (rule_stops(l))
            return ACGP_STOP_TOLERANCE;
    }
    return f->factored == f->rows ? ACGP_STOP_EXACT : ACGP_STOP_MAX_POINTS;
}

static void summarise(const loop *l, acgp_stop stop) {
    acgp_summary *summary = &l->result->summary;
    rule_state state = current_state(l);
    double subset = rule_subset_estimate(&state);
    acgp_check last = {state.rows,   state.rows,   subset,     subset,     subset,
                       state.logdet, state.logdet, state.quad, state.quad, 0};
    if (stop != ACGP_STOP_EXACT)
        last = l->result->trace[summary->checks - 1];
    *summary = (acgp_summary){last.estimate,
                              last.lower,
                              last.upper,
                              last.logdet_lower,
                              last.logdet_upper,
                              last.quad_lower,
                              last.quad_upper,
                              subset,
                              state.rows,
                              state.factored,
                              max64(last.rows_seen, l->factor->loaded),
                              .checks = summary->checks,
                              .stop = stop};
}

void loop_run(factor *f, const acgp_options *options, acgp_result *result) {
    loop l = {f, f->engine->fault, options, result, INFINITY, clock_seconds()};
    if (options->rule == ACGP_RULE_PAPER)
        l.least_noise = f->covariance.prior->noise + data_least_noise(f->data);
    result->summary.checks = 0;
    acgp_stop stop = run(&l);
    if (l.fault->status == ACGP_ERROR_MEMORY && result->summary.checks > 0) {
        engine_recover(f->engine); /* the last interval stands */
        f->out_of_memory = true;
    }
    engine_phase(f->engine, ACGP_PHASE_FACTOR);
    if (f->uncollected)
        factor_collect(f, NULL);
    if (!l.fault->status)
        summarise(&l, stop);
}
