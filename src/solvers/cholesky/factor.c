/* With s rows factored, the next panel B costs
 *
 *     T = k(B, X_s) L_s^-T      L_B = chol(k(B, B) + diag(noise) - T T')
 *     a_B = L_B^-1 (y_B - mean - T a_s) */
#include "solvers/cholesky/factor.h"

#include "backend/pool.h"
#include "solvers/cholesky/first_panel.h"
#include "solvers/cholesky/schedule.h"

#include <float.h>
#include <inttypes.h>
#include <stdlib.h>

enum { LEAST_SCRATCH_ROWS = 256, MOST_SCRATCH_ROWS = 2048 };

static int64_t panel_rows(const factor *f, int64_t first) {
    return f->block_size ? f->block_size
                         : schedule_panel_rows(first, f->stop_is_near, f->engine->traits.panel_rows);
}

int64_t factor_next_rows(const factor *f) {
    return f->factored_panels < f->panel_count ? f->panels[f->factored_panels].l.rows
                                               : panel_rows(f, f->factored);
}

int64_t factor_scratch_rows(const factor *f, int64_t factored) {
    return min64(f->block_size ? f->block_size
                               : max64(LEAST_SCRATCH_ROWS, min64(factored, MOST_SCRATCH_ROWS)),
                 f->rows - factored);
}

/* The most rows, up to `wanted`, whose factor fits in `budget` beside a block for probes or predictions. */
static int64_t rows_that_fit(const factor *f, int64_t wanted, uint64_t budget) {
    uint64_t panels = 0;
    int64_t fitting = 0;
    for (int64_t first = 0; first < wanted && panels <= budget;) {
        int64_t rows = min64(panel_rows(f, first), wanted - first), end = first + rows;
        int64_t scratch = max64(factor_scratch_rows(f, end), 1);
        panels += pool_matrix_bytes(f->engine, rows, end, f->single);
        uint64_t rest = pool_matrix_bytes(f->engine, scratch, end, f->single) +
                        store_bytes(end + 3 * scratch, f->data->inputs);
        if (f->single && end > FIRST_PANEL_LEAST_ROWS)
            rest += pool_matrix_bytes(f->engine, end, FIRST_PANEL_ROWS, false);
        if (panels + rest + (1 << 18) <= budget)
            fitting = end;
        first = end;
    }
    return fitting;
}

static void choose_cap(factor *f, const factor_plan *plan) {
    int64_t wanted = plan->max_points ? min64(plan->max_points, f->rows) : f->rows;
    /* Asking the system for its free memory would be a noticeable part of a small job. */
    bool small = wanted <= 1024 && f->rows == wanted && !f->engine->traits.memory_limit;
    uint64_t budget = plan->budget ? plan->budget : small ? UINT64_MAX / 2 : pool_budget(f->engine);
    f->cap = rows_that_fit(f, wanted, budget);
    f->out_of_memory = f->cap < wanted;
    if (!f->cap)
        fault_set(f->engine->fault, ACGP_ERROR_MEMORY,
                  "%.3g bytes of memory are too few for even the first block of %" PRId64
                  " rows; free some memory or lower the block size",
                  (double)budget, min64(panel_rows(f, 0), wanted));
}

static void clear_mail(factor *f) {
    _Static_assert(sizeof(mailbox) % sizeof(double) == 0, "the mailbox is cleared as doubles");
    engine_shift(f->engine, (double *)f->mail, NULL, 0, sizeof(mailbox) / sizeof(double));
}

static factor planned(engine *e, const factor_plan *plan) {
    factor f = {.engine = e,
                .data = plan->data,
                .order = plan->order,
                .single = plan->single,
                .block_size = plan->block_size,
                .rows = plan->rows};
    data_require_targets(plan->data, e->fault);
    choose_cap(&f, plan);
    return f;
}

int64_t factor_capacity(engine *e, const factor_plan *plan) {
    return planned(e, plan).cap;
}

void factor_open(factor *f, engine *e, const factor_plan *plan) {
    *f = planned(e, plan);
    covariance_open(&f->covariance, e, plan->prior, plan->data->inputs);
    f->store = store_take(e, f->cap, plan->data->inputs);
    f->mail = pool_take(e, sizeof(mailbox));
    clear_mail(f);
}

void factor_close(factor *f) {
    if (!f->engine)
        return;
    for (size_t i = 0; i < f->panel_count; i++)
        pool_give(f->engine, f->panels[i].l.base);
    first_panel_close(f);
    pool_give(f->engine, f->store.values);
    pool_give(f->engine, f->mail);
    covariance_close(&f->covariance);
    free(f->panels);
    free(f->repair.weights);
    *f = (factor){0};
}

panel *factor_panel(factor *f, size_t index) {
    engine *e = f->engine;
    if (e->fault->status || (index == f->panel_count && f->loaded == f->cap))
        return NULL;
    if (index < f->panel_count)
        return &f->panels[index];
    if (!host_reserve(e->fault, &f->panels, &f->panel_capacity, index + 1, sizeof(panel)))
        return NULL;
    engine_phase(e, ACGP_PHASE_READ);
    int64_t first = f->loaded, rows = min64(panel_rows(f, first), f->cap - first);
    block l = pool_take_matrix(e, rows, first + rows, f->single);
    if (e->fault->status == ACGP_ERROR_MEMORY && first > 0 && engine_recover(e)) {
        f->cap = first;
        f->out_of_memory = true;
    }
    if (!l.base)
        return NULL;
    panel *p = &f->panels[f->panel_count++];
    *p = (panel){.l = l, .first = first, .solved = 0, .projected = -1};
    f->loaded += rows;
    store_load(panel_store(f, p), &f->covariance, (row_range){f->data, f->order, first},
               factor_rounds_kernel(f), &f->mail->bad_row);
    return p;
}

static void factor_diagonal(factor *f, const panel *p) {
    engine *e = f->engine;
    store rows = panel_store(f, p);
    block diagonal = panel_diagonal(p);
    engine_phase(e, ACGP_PHASE_KERNEL);
    int64_t taken = f->first_panel.below.columns;
    if (taken)
        first_panel_fill_diagonal(f, p);
    else
        covariance_fill_lower(&f->covariance, store_points(rows), diagonal);
    engine_phase(e, ACGP_PHASE_UPDATE);
    engine_move_vector(e, MOVE_ADD_DIAGONAL, diagonal, store_at(rows, STORE_NOISE));
    if (p->first > taken)
        RUN(e, syrk, -1, block_columns(p->l, taken, p->first - taken), AS_IS, diagonal);
    engine_phase(e, ACGP_PHASE_FACTOR);
    RUN(e, potrf, diagonal, &f->mail->failed_pivot);
}

void factor_sum(const factor *f, store rows) {
    RUN(f->engine, sums,
        &(sums_job){.kind = SUMS_FACTORED,
                    .count = rows.count,
                    .noise = store_at(rows, STORE_NOISE),
                    .prior = store_at(rows, STORE_PRIOR),
                    .variance = store_at(rows, STORE_VARIANCE),
                    .residual = store_at(rows, STORE_RESIDUAL),
                    .epsilon = f->single && !f->first_panel.l.base ? FLT_EPSILON : DBL_EPSILON,
                    .out = f->mail->factored});
}

/* Turns the panel's residuals into its part of a, and queues its sums. */
static void whiten(factor *f, const panel *p) {
    engine *e = f->engine;
    store rows = panel_store(f, p);
    double *pivots = store_at(rows, STORE_VARIANCE), *a = store_at(rows, STORE_RESIDUAL);
    block l = p->first == 0 && f->first_panel.l.base ? f->first_panel.l : panel_diagonal(p),
          vector = pool_take_matrix(e, 1, rows.count, l.single);
    engine_move_vector(e, MOVE_PUT, vector, a);
    RUN(e, trsm, l, TRANSPOSED, vector);
    engine_move_vector(e, MOVE_GET, vector, a);
    pool_give(e, vector.base);
    engine_move_vector(e, MOVE_GET_DIAGONAL, panel_diagonal(p), pivots);
    factor_sum(f, rows);
}

bool factor_extend(factor *f) {
    if (f->uncollected)
        factor_collect(f, NULL);
    panel *p = factor_panel(f, f->factored_panels);
    if (!p)
        return false;
    solved_rows solved = factor_solve_panel(f, p);
    if (p->projected != p->first)
        factor_project(f, solved, NULL);
    bool trial = p->first == 0 && first_panel_may_serve(f, p->l.rows);
    (trial ? first_panel_factor : factor_diagonal)(f, p);
    whiten(f, p);
    if (f->engine->fault->status)
        return false;
    f->factored_panels++;
    f->factored += p->l.rows;
    f->uncollected = p->l.rows;
    if (trial && factor_collect(f, NULL))
        first_panel_keep_if_useful(f);
    return !f->engine->fault->status;
}

static void check_panel(const factor *f, const mailbox *mail) {
    int64_t first = f->factored - f->uncollected,
            bad = f->uncollected - (int64_t)mail->factored[SUM_BAD_PIVOT];
    if (mail->failed_pivot > 0)
        bad = min64(bad, mail->failed_pivot - 1);
    if (bad < f->uncollected)
        fault_set(f->engine->fault, ACGP_ERROR_NOT_POSITIVE_DEFINITE,
                  "the kernel matrix is not positive definite at row %" PRId64
                  ", which repeats other rows or is fixed by them; raise the noise, or remove repeated rows",
                  data_row_number(f->data, f->order, first + bad));
    if (!isfinite(mail->factored[FACTORED_LOGDET] + mail->factored[FACTORED_QUAD]))
        fault_set(f->engine->fault, ACGP_ERROR_NOT_POSITIVE_DEFINITE,
                  "the likelihood overflows; standardise the data, or bring the variance and the noise to "
                  "its scale");
}

bool factor_collect(factor *f, double probed[TIERS][SUM_SLOTS]) {
    engine *e = f->engine;
    mailbox mail = {.bad_row = 0};
    engine_download(e, &mail, f->mail, sizeof mail);
    clear_mail(f);
    if (!engine_wait(e))
        return false;
    store_check(mail.bad_row, e->fault);
    factor_totals *totals = &f->totals;
    if (f->uncollected) {
        check_panel(f, &mail);
        totals->logdet += mail.factored[FACTORED_LOGDET];
        totals->quad += mail.factored[FACTORED_QUAD];
        totals->condition += mail.factored[FACTORED_CONDITION];
        totals->last_condition = mail.factored[FACTORED_CONDITION] / (double)f->uncollected;
        f->uncollected = 0;
        double limit = fmax(f->most_condition.fixed,
                            f->most_condition.per_nat * fabs(factor_lml(f)) / (double)f->factored);
        if (limit > 0 && (f->factored_panels > 1 || !f->first_panel.l.base) &&
            f->totals.last_condition > limit)
            fault_set(e->fault, ACGP_ERROR_NOT_POSITIVE_DEFINITE, "single precision will not do");
    }
    totals->inverse_noise = fmax(totals->inverse_noise, fmax(mail.factored[SUM_INVERSE_NOISE],
                                                             mail.probed[TIER_FULL][SUM_INVERSE_NOISE]));
    for (int tier = 0; probed && tier < TIERS; tier++)
        for (int slot = 0; slot < SUM_SLOTS; slot++)
            probed[tier][slot] = sums_fold(slot, probed[tier][slot], mail.probed[tier][slot]);
    return !e->fault->status;
}

void factor_finish(factor *f) {
    while (f->cap == f->rows && f->factored < f->rows)
        if (!factor_extend(f))
            break;
    if (f->uncollected)
        factor_collect(f, NULL);
    if (f->factored < f->rows)
        fault_set(f->engine->fault, ACGP_ERROR_MEMORY,
                  "memory holds the factor of %" PRId64 " rows, not of %" PRId64
                  "; free some memory, or fit with a lower max_points",
                  f->cap, f->rows);
}

void factor_grow(factor *f, int64_t rows) {
    engine *e = f->engine;
    first_panel_close(f);
    store grown = store_take(e, rows, f->store.inputs);
    double bytes = (f->single ? 2.0 : 4.0) * (double)(rows - f->rows) * (double)(rows + f->rows);
    if (bytes > 1e7 && bytes > (double)pool_budget(e))
        fault_set(e->fault, ACGP_ERROR_MEMORY,
                  "memory does not hold the factor of %" PRId64 " rows; add fewer", rows);
    for (int64_t column = 0; grown.values && column < f->store.inputs + STORE_COLUMNS; column++)
        engine_shift(e, grown.values + column * grown.ld, f->store.values + column * f->store.ld, 0,
                     f->factored);
    pool_give(e, f->store.values);
    f->store = grown;
    f->rows = f->cap = rows;
}

double factor_lml(const factor *f) {
    factor_repair added = factor_is_repaired(f) ? f->repair : (factor_repair){0};
    return log_likelihood(f->totals.logdet + added.logdet, f->totals.quad + added.quad, f->factored);
}
