#include "adaptive/probe.h"

#include "backend/pool.h"

/* Rows that are solved against the factor's first t.columns rows. */
typedef struct {
    store rows;
    block t;
} probes;

static probes take_scratch(factor *f, int64_t rows, int64_t depth) {
    return (probes){store_take(f->engine, rows, f->data->inputs),
                    pool_take_matrix(f->engine, rows, depth, f->single)};
}

static void give_scratch(factor *f, probes scratch) {
    pool_give(f->engine, scratch.rows.values);
    pool_give(f->engine, scratch.t.base);
}

static void solve_in_scratch(factor *f, probes scratch, int64_t first) {
    if (f->engine->fault->status)
        return;
    engine_phase(f->engine, ACGP_PHASE_READ);
    store_load(scratch.rows, &f->covariance, (row_range){f->data, f->order, first}, f->single,
               &f->mail->bad_row);
    factor_solve_points(f, store_points(scratch.rows), scratch.t, 0, scratch.t.columns);
}

/* S's diagonal and first off-diagonal are row products of T, so the syrk that would give S can wait. */
static void queue_paper_sums(factor *f, probes next) {
    engine *e = f->engine;
    engine_phase(e, ACGP_PHASE_BOUNDS);
    double *neighbour = pool_take_doubles(e, next.rows.count);
    if (!neighbour)
        return;
    covariance_diagonal(&f->covariance, store_points(next.rows), 1, f->single, neighbour);
    factor_project(f, next.rows, next.t, neighbour);
    RUN(e, sums,
        &(sums_job){.kind = SUMS_PAPER,
                    .count = next.rows.count,
                    .noise = store_at(next.rows, STORE_NOISE),
                    .prior = NULL,
                    .variance = store_at(next.rows, STORE_VARIANCE),
                    .residual = store_at(next.rows, STORE_RESIDUAL),
                    .neighbour = neighbour,
                    .out = f->mail->probed[TIER_FULL]});
    pool_give(e, neighbour);
}

void probe_paper(factor *f, survey *s) {
    panel *p = factor_panel(f, f->factored_panels);
    s->rows[TIER_FULL] = p ? p->l.rows : factor_scratch_rows(f, f->factored);
    if (p) {
        factor_solve_panel(f, p);
        queue_paper_sums(f, (probes){panel_store(f, p), panel_left(p)});
        p->projected = f->factored;
    } else {
        probes scratch = take_scratch(f, s->rows[TIER_FULL], f->factored);
        solve_in_scratch(f, scratch, f->factored);
        queue_paper_sums(f, scratch);
        give_scratch(f, scratch);
    }
    factor_collect(f, s->sums);
}

/* Partial sums along the rows of T give their variances and residuals at every level. */
static void queue_curve_sums(factor *f, const sketch *rough, probes next) {
    engine *e = f->engine;
    int64_t count = next.rows.count, from = 0;
    double *levels = pool_take_doubles(e, (2 * LEVELS - 1) * count);
    if (!levels)
        return;
    double *sketched = rough->rows && rough->rows < f->factored ? levels + (2 * LEVELS - 2) * count : NULL;
    if (sketched)
        sketch_residuals(rough, f, next.rows, sketched);
    engine_phase(e, ACGP_PHASE_BOUNDS);
    project_job job = {.variance = store_at(next.rows, STORE_PRIOR),
                       .residual = store_at(next.rows, STORE_CENTRED)};
    for (int level = LEVELS - 1; level >= 0; level--) {
        int64_t to = max64(1, f->factored >> level);
        job = (project_job){
            .t = block_columns(next.t, from, to - from),
            .a = store_at(f->store, STORE_RESIDUAL) + from,
            .variance_in = job.variance,
            .residual_in = job.residual,
            .variance = level ? levels + (2 * level - 2) * count : store_at(next.rows, STORE_VARIANCE),
            .residual = level ? levels + (2 * level - 1) * count : store_at(next.rows, STORE_RESIDUAL),
            .neighbour = NULL};
        RUN(e, project, &job);
        from = to;
    }
    RUN(e, sums,
        &(sums_job){.kind = SUMS_CURVE,
                    .count = count,
                    .noise = store_at(next.rows, STORE_NOISE),
                    .prior = store_at(next.rows, STORE_PRIOR),
                    .variance = job.variance,
                    .residual = job.residual,
                    .out = f->mail->probed[TIER_FULL],
                    .levels = levels,
                    .sketched = sketched});
    pool_give(e, levels);
}

/* A kept probe holds memory in proportion to its distance, so where the data outruns the cap only near ones
 * are kept. */
static void probe_panels(factor *f, const sketch *rough, survey *s, int64_t wanted) {
    for (size_t index = f->factored_panels; s->rows[TIER_FULL] < wanted; index++) {
        int64_t position = f->factored + s->rows[TIER_FULL];
        bool worth_keeping = f->cap == f->rows || position < 2 * f->factored;
        if (index == f->panel_count && !(position == f->loaded && worth_keeping))
            return;
        panel *p = factor_panel(f, index);
        if (!p)
            return;
        if (p->first < position)
            continue;
        factor_solve_panel(f, p);
        queue_curve_sums(f, rough, (probes){panel_store(f, p), block_columns(p->l, 0, f->factored)});
        p->projected = f->factored;
        s->rows[TIER_FULL] += p->l.rows;
    }
}

static void probe_stream(factor *f, const sketch *rough, survey *s, int64_t wanted) {
    if (s->rows[TIER_FULL] >= wanted)
        return;
    int64_t height = factor_scratch_rows(f, f->factored);
    probes scratch = take_scratch(f, height, f->factored);
    while (s->rows[TIER_FULL] < wanted && !f->engine->fault->status) {
        int64_t first = f->factored + s->rows[TIER_FULL], count = min64(height, f->rows - first);
        probes part = {sub_store(scratch.rows, 0, count), block_rows(scratch.t, 0, count)};
        solve_in_scratch(f, part, first);
        queue_curve_sums(f, rough, part);
        s->rows[TIER_FULL] += count;
    }
    give_scratch(f, scratch);
}

static void queue_rough_sums(factor *f, store rows, int64_t first, const sketch *rough) {
    engine *e = f->engine;
    double *residual = store_at(rows, STORE_RESIDUAL), *noise = store_at(rows, STORE_NOISE);
    engine_phase(e, ACGP_PHASE_READ);
    store_load(rows, &f->covariance, (row_range){f->data, f->order, first}, f->single, &f->mail->bad_row);
    sketch_residuals(rough, f, rows, residual);
    engine_phase(e, ACGP_PHASE_BOUNDS);
    RUN(e, sums,
        &(sums_job){.kind = SUMS_CURVE,
                    .count = rows.count,
                    .noise = noise,
                    .prior = store_at(rows, STORE_PRIOR),
                    .variance = noise,
                    .residual = residual,
                    .out = f->mail->probed[TIER_ROUGH]});
}

/* They come from the second half of the remaining rows, which full probes then leave alone. */
static void probe_rough(factor *f, const sketch *rough, survey *s, int64_t wanted) {
    if (s->rows[TIER_ROUGH] >= wanted)
        return;
    engine *e = f->engine;
    store scratch = store_take(e, 2 * factor_scratch_rows(f, f->factored), f->data->inputs);
    while (s->rows[TIER_ROUGH] < wanted && !e->fault->status) {
        int64_t first = f->factored + (f->rows - f->factored) / 2 + s->rows[TIER_ROUGH],
                count = min64(scratch.count, f->rows - first);
        queue_rough_sums(f, sub_store(scratch, 0, count), first, rough);
        s->rows[TIER_ROUGH] += count;
    }
    pool_give(e, scratch.values);
}

void probe_curves(factor *f, sketch *rough, survey *s, const int64_t wanted[TIERS]) {
    if (f->rows - f->factored >= ROWS_FOR_TIERS)
        sketch_follow(rough, f);
    else
        sketch_close(rough, f->engine);
    probe_panels(f, rough, s, max64(wanted[TIER_FULL], 1));
    probe_stream(f, rough, s, max64(wanted[TIER_FULL], 1));
    probe_rough(f, rough, s, wanted[TIER_ROUGH]);
    factor_collect(f, s->sums);
}
