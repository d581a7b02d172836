#include "curves.h"

#include "adaptive/loop.h"
#include "solvers/cholesky/schedule.h"

#include <stdlib.h>

enum { TALLEST = 3072 };

/* The curves as the block loop's subject: where each panel ends, and how far each step's rows have been
 * solved. */
typedef struct {
    const curves *curves;
    const rule_weights *weights;
    ladder ladder;
    int64_t ends[MOST_STEPS + 1], solved[MOST_STEPS];
    int panels, factored_panels;
    bool stop_is_near, single;
} replay;

static int64_t panel_start(const replay *r, int index) {
    return index ? r->ends[index - 1] : 0;
}

static int64_t panel_end(replay *r, int index) {
    int64_t first = panel_start(r, index);
    if (index == r->panels)
        r->ends[r->panels++] =
            min64(r->curves->rows, first + schedule_panel_rows(first, r->stop_is_near, TALLEST));
    return r->ends[index];
}

static rule_state current_state(void *self) {
    const replay *r = self;
    rule_state state = curves_state(r->curves, panel_start(r, r->factored_panels), &r->ladder, r->weights);
    state.double_surcharge = r->single;
    return state;
}

static int64_t next_rows(void *self) {
    replay *r = self;
    return panel_end(r, r->factored_panels) - panel_start(r, r->factored_panels);
}

static bool reserve(void *self) {
    return next_rows(self) > 0;
}

static bool extend(void *self) {
    bool more = reserve(self);
    ((replay *)self)->factored_panels += more;
    return more;
}

static void probe(void *self, survey *s, const int64_t wanted[TIERS]) {
    replay *r = self;
    int64_t factored = panel_start(r, r->factored_panels), end = factored;
    for (int index = r->factored_panels; end < factored + max64(wanted[TIER_FULL], 1); index++)
        end = panel_end(r, index);
    for (int64_t row = factored + s->rows[TIER_FULL]; row < end; row += STEP)
        r->solved[row / STEP] = factored;
    curves_survey(r->curves, factored, end, s);
}

/* A plan that wants more blocks than are stored is given up. */
static void climb(void *self, const int64_t blocks[RUNGS]) {
    replay *r = self;
    for (int rung = 0; rung < RUNGS; rung++) {
        r->ladder.rungs = blocks[rung] > r->curves->blocks[rung] ? 0 : r->ladder.rungs;
        r->ladder.count[rung] = max64(r->ladder.count[rung], blocks[rung]);
    }
}

static void pace(void *self, bool stop_is_near) {
    ((replay *)self)->stop_is_near = stop_is_near;
}

static double share_of_flops(const replay *r, int64_t factored) {
    double flops = pow((double)factored, 3) / 3;
    for (int64_t step = ceil_div(factored, STEP); step < MOST_STEPS; step++)
        flops += STEP * pow((double)r->solved[step], 2);
    return (flops / (1 + r->single) + ladder_cost(&r->ladder, r->ladder.count)) /
           (pow((double)r->curves->rows, 3) / 3);
}

acgp_summary curves_replay(curves *c, const rule_weights *w, accuracy asked, bool single) {
    replay r = {.curves = c, .weights = w, .single = single, .ladder = curves_ladder(c)};
    loop_subject subject = {.self = &r,
                            .state = current_state,
                            .next_rows = next_rows,
                            .reserve = reserve,
                            .extend = extend,
                            .probe = probe,
                            .climb = climb,
                            .pace = pace};
    acgp_options options = {.accuracy = asked};
    acgp_result result = {.trace = NULL};
    acgp_summary summary = {.stop = loop_drive(&subject, &options, &result, &(fault){0}), .lml = c->lml};
    summary.rows_factored = current_state(&r).factored;
    if (summary.stop == ACGP_STOP_TOLERANCE) {
        const acgp_check *last = &result.trace[result.summary.checks - 1];
        summary.lml = last->estimate;
        summary.lower = last->lower;
        summary.upper = last->upper;
        summary.neighbours = last->neighbours;
    }
    summary.seconds = share_of_flops(&r, summary.rows_factored);
    free(result.trace);
    return summary;
}
