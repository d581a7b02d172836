#include "adaptive/loop.h"

#include "base/clock.h"

typedef struct {
    const loop_subject *subject;
    fault *fault;
    const acgp_options *options;
    acgp_result *result;
} loop;

/* A few rows can make most of log p(y), and a sample shows nothing of those that it lacks. So before a stop,
 * the rows that the estimate does not count are scanned. If the worst of them could spoil the tolerance, they
 * all become probes. */
static void scan_the_rest(const loop *l, const rule_state *state, const survey *probed, verdict *v) {
    const loop_subject *s = l->subject;
    int64_t counted = state->factored + probed->rows[TIER_FULL] + probed->rows[TIER_ROUGH];
    if (v->next != NEXT_STOP || !s->suspect || v->check.neighbours || counted >= state->rows ||
        state->rows - state->factored >= ROWS_FOR_TIERS)
        return;
    if (!(s->suspect(s->self, counted) <= rule_tolerance(&l->options->accuracy, v->check.estimate) / 2)) {
        v->next = NEXT_PROBE;
        v->wanted[TIER_FULL] = state->rows - state->factored;
    }
    v->check.rows_seen = state->rows;
}

/* Probes and climbs until the rule wants to stop, to iterate or to factor more. */
static bool rule_stops(loop *l) {
    const loop_subject *s = l->subject;
    survey probed = {.rows = {0}};
    verdict v = {.next = NEXT_PROBE};
    while (v.next == NEXT_PROBE || v.next == NEXT_CLIMB) {
        if (v.next == NEXT_PROBE)
            s->probe(s->self, &probed, v.wanted);
        else
            s->climb(s->self, v.blocks);
        if (l->fault->status)
            return false;
        rule_state state = s->state(s->self);
        v = (l->options->rule == ACGP_RULE_PAPER ? rule_paper : rule_calibrated)(&state, &probed,
                                                                                 &l->options->accuracy);
        scan_the_rest(l, &state, &probed, &v);
        result_record(l->result, l->options, v.check, l->fault);
        s->pace(s->self, !v.far);
    }
    if (v.next == NEXT_ITERATE && !l->fault->status && s->iterate(s->self, v.budget, l->result))
        v.next = NEXT_STOP;
    return v.next == NEXT_STOP && !l->fault->status;
}

/* A block that ends the data, or that the cap cuts short, is factored without a check before it. */
static bool next_block_is_last(const loop_subject *s) {
    rule_state state = s->state(s->self);
    int64_t end = state.factored + s->next_rows(s->self);
    return state.factored < state.cap && (end > state.cap || end == state.rows);
}

static bool is_whole(const loop_subject *s) {
    rule_state state = s->state(s->self);
    return state.factored == state.rows;
}

acgp_stop loop_drive(const loop_subject *s, const acgp_options *options, acgp_result *result, fault *f) {
    loop l = {s, f, options, result};
    result->start = clock_seconds();
    result->summary.checks = 0;
    while (s->extend(s->self) && !is_whole(s)) {
        if (next_block_is_last(s) && s->reserve(s->self))
            continue;
        if (rule_stops(&l))
            return ACGP_STOP_TOLERANCE;
    }
    return is_whole(s) ? ACGP_STOP_EXACT : ACGP_STOP_MAX_POINTS;
}
