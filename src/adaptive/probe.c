#include "adaptive/probe.h"

#include "backend/pool.h"
#include "base/sort.h"

#include <stdlib.h>

static solved_rows take_scratch(factor *f, int64_t rows) {
    return factor_take_solved(f, store_take(f->engine, rows, f->data->inputs));
}

static void give_scratch(factor *f, solved_rows scratch) {
    pool_give(f->engine, scratch.rows.values);
    factor_give_solved(f, scratch);
}

static void solve_in_scratch(factor *f, solved_rows scratch, int64_t first) {
    if (f->engine->fault->status)
        return;
    engine_phase(f->engine, ACGP_PHASE_READ);
    store_load(scratch.rows, &f->covariance, (row_range){f->data, f->order, first}, factor_rounds_kernel(f),
               &f->mail->bad_row);
    factor_solve_rows(f, scratch, 0);
}

/* S's diagonal and first off-diagonal are row products of T, so the syrk that would give S can wait. */
static void queue_paper_sums(factor *f, solved_rows next) {
    engine *e = f->engine;
    engine_phase(e, ACGP_PHASE_BOUNDS);
    double *neighbour = pool_take_doubles(e, next.rows.count);
    if (!neighbour)
        return;
    covariance_diagonal(&f->covariance, store_points(next.rows), 1, factor_rounds_kernel(f), neighbour);
    factor_project(f, next, neighbour);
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
        queue_paper_sums(f, factor_solve_panel(f, p));
        p->projected = f->factored;
    } else {
        solved_rows scratch = take_scratch(f, s->rows[TIER_FULL]);
        solve_in_scratch(f, scratch, f->factored);
        queue_paper_sums(f, scratch);
        give_scratch(f, scratch);
    }
    factor_collect(f, s->sums);
}

/* Partial sums along the rows of T give their variances and residuals at every level. */
static void queue_curve_sums(factor *f, const sketch *rough, solved_rows next) {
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
            .variance_in = job.variance,
            .residual_in = job.residual,
            .variance = level ? levels + (2 * level - 2) * count : store_at(next.rows, STORE_VARIANCE),
            .residual = level ? levels + (2 * level - 1) * count : store_at(next.rows, STORE_RESIDUAL),
            .neighbour = NULL};
        factor_project_columns(f, next, from, to, job);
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
        queue_curve_sums(f, rough, factor_solve_panel(f, p));
        p->projected = f->factored;
        s->rows[TIER_FULL] += p->l.rows;
    }
}

static void probe_stream(factor *f, const sketch *rough, survey *s, int64_t wanted) {
    if (s->rows[TIER_FULL] >= wanted)
        return;
    int64_t height = factor_scratch_rows(f, f->factored);
    solved_rows scratch = take_scratch(f, height);
    while (s->rows[TIER_FULL] < wanted && !f->engine->fault->status) {
        int64_t first = f->factored + s->rows[TIER_FULL], count = min64(height, f->rows - first);
        solved_rows part = first_solved(scratch, count);
        solve_in_scratch(f, part, first);
        queue_curve_sums(f, rough, part);
        s->rows[TIER_FULL] += count;
    }
    give_scratch(f, scratch);
}

static void find_residuals(factor *f, store rows, int64_t first, const sketch *rough) {
    engine_phase(f->engine, ACGP_PHASE_READ);
    store_load(rows, &f->covariance, (row_range){f->data, f->order, first}, f->single, &f->mail->bad_row);
    sketch_residuals(rough, f, rows, store_at(rows, STORE_RESIDUAL));
}

static void queue_rough_sums(factor *f, store rows, int64_t first, const sketch *rough) {
    engine *e = f->engine;
    double *residual = store_at(rows, STORE_RESIDUAL), *noise = store_at(rows, STORE_NOISE);
    find_residuals(f, rows, first, rough);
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

enum { SUSPECTS = 16 };

/* The rows from `first` on, by the size of their residuals. To be freed. */
static keyed *rank_by_residual(factor *f, sketch *rough, int64_t first) {
    engine *e = f->engine;
    int64_t count = f->rows - first;
    double *residuals = host_alloc(e->fault, count, sizeof *residuals);
    keyed *keys = host_alloc(e->fault, count, 2 * sizeof *keys);
    store scratch = store_take(e, 2 * factor_scratch_rows(f, f->factored), f->data->inputs);
    sketch_follow(rough, f);
    for (int64_t done = 0; done < count && !e->fault->status; done += scratch.count) {
        store rows = sub_store(scratch, 0, min64(scratch.count, count - done));
        find_residuals(f, rows, first + done, rough);
        engine_download(e, residuals + done, store_at(rows, STORE_RESIDUAL), rows.count * sizeof *residuals);
    }
    bool found = engine_wait(e) && keys && residuals;
    for (int64_t i = 0; found && i < count; i++)
        keys[i] = (keyed){isnan(residuals[i]) ? -INFINITY : -fabs(residuals[i]), (int32_t)i};
    if (found)
        sort_keyed(keys, keys + count, count);
    pool_give(e, scratch.values);
    free(residuals);
    return keys;
}

double probe_suspects(factor *f, sketch *rough, int64_t first) {
    keyed *keys = rank_by_residual(f, rough, first);
    survey suspects = {.rows = {0}};
    solved_rows one = take_scratch(f, 1);
    for (int64_t k = 0; keys && k < min64(SUSPECTS, f->rows - first) && !f->engine->fault->status; k++) {
        solve_in_scratch(f, one, first + keys[k].position);
        queue_curve_sums(f, &(sketch){0}, one);
    }
    give_scratch(f, one);
    free(keys);
    factor_collect(f, suspects.sums);
    return suspects.sums[TIER_FULL][CURVE_QUAD] / 2;
}
