#include "curves.h"

#include "adaptive/loop.h"
#include "adaptive/probe.h"
#include "cholesky/schedule.h"
#include "core/context.h"
#include "core/options.h"

#include <stdio.h>
#include <stdlib.h>

/* Every edge of the panel schedule is a multiple of STEP. */
enum { STEP = 256, MOST_STEPS = 160, TALLEST = 3072 };

typedef struct {
    double logdet, quad;
    double sums[MOST_STEPS][SUM_SLOTS]; /* of each later step's rows, as probes */
} depth;

struct curves {
    int64_t rows;
    depth at[MOST_STEPS]; /* with so many steps factored */
};

/* Each round of probes adds one step's rows to a survey, whose sums are then that step's own. */
static void record(factor *f, curves *c) {
    while (factor_extend(f) && f->factored < f->rows) {
        depth *d = &c->at[f->factored / STEP];
        for (int64_t probed = 0; f->factored + probed < f->rows; probed += STEP) {
            survey s = {.rows = {probed}};
            probe_curves(f, &s, (int64_t[TIERS]){probed + 1});
            for (int slot = 0; slot < SUM_SLOTS; slot++)
                d->sums[probed / STEP][slot] = s.sums[TIER_FULL][slot];
        }
        d->logdet = f->totals.logdet;
        d->quad = f->totals.quad;
    }
}

static bool compute(job *j, curves *c) {
    engine *e = context_enter(j->context);
    if (e) {
        factor f;
        factor_open(&f, e,
                    &(factor_plan){j->prior, j->data, shuffle_make(c->rows, j->options->seed, true), c->rows,
                                   .block_size = STEP});
        if (f.cap < f.rows)
            fault_set(e->fault, ACGP_ERROR_MEMORY, "the case does not fit in memory; give it fewer rows");
        record(&f, c);
        factor_close(&f);
        context_leave(j->context);
    }
    return job_check(j, j->context->fault.status);
}

static bool transfer(curves *c, const char *path, bool writing) {
    FILE *file = fopen(path, writing ? "wbe" : "rbe");
    if (!file)
        return false;
    bool whole = (writing ? fwrite(c, sizeof *c, 1, file) : fread(c, sizeof *c, 1, file)) == 1 &&
                 (writing || getc(file) == EOF);
    return fclose(file) == 0 && whole;
}

curves *curves_get(job *j, const char *path) {
    curves *c = calloc(1, sizeof *c);
    int64_t rows = acgp_data_rows(j->data);
    if (c && transfer(c, path, false) && c->rows == rows)
        return c;
    if (c && rows <= (int64_t)STEP * MOST_STEPS) {
        c->rows = rows;
        if (compute(j, c) && (transfer(c, path, true) || job_fail(j, "cannot write %s", path)))
            return c;
    } else {
        job_fail(j, "curves are kept for at most %d rows, memory allowing", STEP * MOST_STEPS);
    }
    free(c);
    return NULL;
}

/* The curves as the block loop's subject: where each panel ends, and how far each step's rows have been
 * solved. */
typedef struct {
    const curves *curves;
    int64_t ends[MOST_STEPS + 1], solved[MOST_STEPS];
    int panels, factored_panels;
    bool stop_is_near;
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
    int64_t factored = panel_start(r, r->factored_panels);
    const depth *d = &r->curves->at[min64(factored / STEP, MOST_STEPS - 1)];
    return (rule_state){.rows = r->curves->rows,
                        .factored = factored,
                        .logdet = d->logdet,
                        .quad = d->quad,
                        .cap = r->curves->rows};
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
    for (int64_t row = factored + s->rows[TIER_FULL]; row < end; row += STEP) {
        r->solved[row / STEP] = factored;
        for (int slot = 0; slot < SUM_SLOTS; slot++)
            s->sums[TIER_FULL][slot] += r->curves->at[factored / STEP].sums[(row - factored) / STEP][slot];
    }
    s->rows[TIER_FULL] = end - factored;
}

static void pace(void *self, bool stop_is_near) {
    ((replay *)self)->stop_is_near = stop_is_near;
}

static double share_of_flops(const replay *r, int64_t factored) {
    double flops = pow((double)factored, 3) / 3;
    for (int64_t step = factored / STEP; step < MOST_STEPS; step++)
        flops += STEP * pow((double)r->solved[step], 2);
    return flops / (pow((double)r->curves->rows, 3) / 3);
}

acgp_summary curves_replay(const curves *c, double rtol, double confidence) {
    replay r = {.curves = c};
    loop_subject subject = {.self = &r,
                            .state = current_state,
                            .next_rows = next_rows,
                            .reserve = reserve,
                            .extend = extend,
                            .probe = probe,
                            .pace = pace};
    acgp_options options = {.accuracy = {.rtol = rtol, .confidence = confidence}};
    acgp_result result = {.trace = NULL};
    acgp_summary summary = {.stop = loop_drive(&subject, &options, &result, &(fault){0}), .seconds = 1};
    summary.rows_factored = current_state(&r).factored;
    if (summary.stop == ACGP_STOP_TOLERANCE) {
        const acgp_check *last = &result.trace[result.summary.checks - 1];
        summary.lml = last->estimate;
        summary.lower = last->lower;
        summary.upper = last->upper;
        summary.seconds = share_of_flops(&r, summary.rows_factored);
    }
    free(result.trace);
    return summary;
}
