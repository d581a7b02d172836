#include "curves.h"

#include "adaptive/climber.h"
#include "backend/pool.h"
#include "gp/context.h"
#include "solvers/cholesky/factor.h"

#include <stdio.h>
#include <stdlib.h>

/* A level is at a half or a quarter of the depth. */
enum { SLICE = STEP >> (LEVELS - 1) };

/* A rung is stored up to this share of the exact value's cost. */
static const double rung_share = 0.15;

/* A finished row of L holds what the row was as a probe at every depth. This writes the variances and the
 * residuals of one step's rows after each slice of the columns, as pairs of columns of STEP. */
static void trace_step(const factor *f, block t, store rows, double *trail, double *host) {
    engine *e = f->engine;
    int64_t slices = t.columns / SLICE;
    engine_shift(e, trail, store_at(rows, STORE_PRIOR), 0, rows.count);
    engine_shift(e, trail + STEP, store_at(rows, STORE_CENTRED), 0, rows.count);
    for (int64_t k = 0; k < slices; k++) {
        double *in = trail + 2L * STEP * k, *out = in + 2L * STEP;
        RUN(e, project,
            &(project_job){.t = block_columns(t, k * SLICE, SLICE),
                           .a = store_at(f->store, STORE_RESIDUAL) + k * SLICE,
                           .variance_in = in,
                           .residual_in = in + STEP,
                           .variance = out,
                           .residual = out + STEP});
    }
    engine_download(e, host, trail, 2L * STEP * (slices + 1) * sizeof *host);
}

static void record_step(const factor *f, const panel *p, int64_t first, double *trail, double *host,
                        curves *c) {
    store rows = sub_store(f->store, first, min64(STEP, f->rows - first));
    double noise[STEP], pivots[STEP], a[STEP], levels[2 * (LEVELS - 1) * STEP];
    trace_step(f, sub_block(p->l, first - p->first, 0, rows.count, first), rows, trail, host);
    engine_download(f->engine, noise, store_at(rows, STORE_NOISE), rows.count * sizeof(double));
    engine_download(f->engine, pivots, store_at(rows, STORE_VARIANCE), rows.count * sizeof(double));
    engine_download(f->engine, a, store_at(rows, STORE_RESIDUAL), rows.count * sizeof(double));
    if (!engine_wait(f->engine))
        return;
    for (int64_t steps = 1; steps <= first / STEP; steps++) {
        const double *deepest = host + 2L * STEP * (steps * STEP / SLICE);
        for (int64_t column = 0; column < 2L * (LEVELS - 1); column++)
            memcpy(levels + column * rows.count,
                   host + 2L * STEP * ((steps * STEP >> (1 + column / 2)) / SLICE) + column % 2 * STEP,
                   rows.count * sizeof(double));
        sums_job sums = {.noise = noise,
                         .count = rows.count,
                         .prior = host,
                         .variance = deepest,
                         .residual = deepest + STEP,
                         .levels = levels};
        for (int64_t i = 0; i < rows.count; i++)
            sums_add_row(&sums, SUMS_CURVE, i, c->at[steps].sums[first / STEP - steps]);
    }
    for (int64_t steps = first / STEP + 1; steps < MOST_STEPS; steps++) {
        for (int64_t i = 0; i < rows.count; i++) {
            c->at[steps].logdet += 2 * log(pivots[i]);
            c->at[steps].quad += a[i] * a[i];
        }
    }
}

static void record_probes(const job *j, engine *e, curves *c) {
    factor f;
    factor_open(&f, e,
                &(factor_plan){.prior = j->prior,
                               .data = j->data,
                               .order = shuffle_make(c->rows, j->options->seed, true),
                               .rows = c->rows});
    factor_finish(&f);
    c->lml = factor_lml(&f);
    int64_t size = 2L * STEP * (c->rows / SLICE + 1);
    double *trail = pool_take_doubles(e, size), *host = host_alloc(e->fault, size, sizeof *host);
    for (const panel *p = f.panels; p < f.panels + f.factored_panels; p++)
        for (int64_t first = p->first; first < p->first + p->l.rows && !e->fault->status; first += STEP)
            record_step(&f, p, first, trail, host, c);
    pool_give(e, trail);
    free(host);
    factor_close(&f);
}

static void record_ladder(const job *j, engine *e, curves *c) {
    climber real;
    climber_open(&real, e, j->prior, j->data, j->options->seed);
    c->axes = real.ladder.axes;
    int64_t wanted[RUNGS] = {0};
    for (int rung = 0; rung < real.ladder.rungs; rung++) {
        int64_t one[RUNGS] = {0};
        one[rung] = 1;
        double affordable = rung_share * pow((double)c->rows, 3) / 3 / ladder_cost(&real.ladder, one);
        wanted[rung] =
            rung < PILOT_RUNGS ? real.ladder.blocks : (int64_t)fmin((double)real.ladder.blocks, affordable);
    }
    if (real.ladder.rungs)
        climber_climb(&real, wanted);
    for (int rung = 0; rung < real.ladder.rungs && !e->fault->status; rung++) {
        c->blocks[rung] = real.ladder.count[rung];
        memcpy(c->terms[rung], real.ladder.terms[rung], c->blocks[rung] * sizeof(block_term));
    }
    climber_close(&real);
}

static bool compute(job *j, curves *c) {
    engine *e = context_enter(j->context);
    if (e) {
        record_probes(j, e, c);
        record_ladder(j, e, c);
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

curves *curves_read(const char *path) {
    curves *c = calloc(1, sizeof *c);
    bool valid = c && transfer(c, path, false) && c->rows > 0 && c->rows <= (int64_t)STEP * MOST_STEPS;
    for (int rung = 0; valid && rung < RUNGS; rung++)
        valid = c->blocks[rung] >= 0 && c->blocks[rung] <= ceil_div(c->rows, BLOCK_ROWS);
    if (valid)
        return c;
    free(c);
    return NULL;
}

curves *curves_get(job *j, const char *path) {
    curves *c = curves_read(path);
    int64_t rows = acgp_data_rows(j->data);
    if (c && c->rows == rows)
        return c;
    free(c);
    c = calloc(1, sizeof *c);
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

ladder curves_ladder(curves *c) {
    ladder l = ladder_of(c->rows, (int)c->axes, 0);
    l.rungs = c->blocks[0] ? l.rungs : 0;
    for (int rung = 0; rung < RUNGS; rung++)
        l.terms[rung] = c->terms[rung];
    return l;
}

rule_state curves_state(const curves *c, int64_t factored, const ladder *l, const rule_weights *w) {
    const depth *d = &c->at[min64(factored / STEP, MOST_STEPS - 1)];
    return (rule_state){.rows = c->rows,
                        .factored = factored,
                        .logdet = d->logdet,
                        .quad = d->quad,
                        .cap = c->rows,
                        .ladder = l,
                        .weights = w};
}

void curves_survey(const curves *c, int64_t factored, int64_t end, survey *s) {
    for (int64_t row = factored + s->rows[TIER_FULL]; row < end; row += STEP)
        for (int slot = 0; slot < SUM_SLOTS; slot++)
            s->sums[TIER_FULL][slot] += c->at[factored / STEP].sums[(row - factored) / STEP][slot];
    s->rows[TIER_FULL] = end - factored;
}
