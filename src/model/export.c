/* acgp_model_factor */
#include "model/model.h"
#include "posterior/rows.h"
#include "posterior/sites.h"
#include "solvers/cholesky/solver.h"

static void output_factor(const factor *f, acgp_memory memory, double *out) {
    engine *e = f->engine;
    int64_t rows = f->factored;
    for (const panel *p = f->panels; p < f->panels + f->factored_panels; p++) {
        double *to = out + p->first * rows, *place = output_begin(e, memory, to, p->l.rows * rows);
        RUN(e, move,
            &(move_job){
                .kind = MOVE_GET, .matrix = p->l, .array = place, .row_stride = rows, .column_stride = 1});
        for (int64_t i = 0, length = p->first + 1; place && i < p->l.rows && length < rows; i++, length++)
            engine_shift(e, place + i * rows + length, NULL, 0, rows - length);
        output_end(e, memory, to, place, p->l.rows * rows);
    }
}

/* The factor that is asked for is of the rows, so merged ones are factored afresh. */
static void output_factor_of_rows(posterior *p, acgp_memory memory, double *out) {
    factor f;
    cholesky_factor_rows(&f, p, &p->source);
    if (!p->context->fault.status)
        output_factor(&f, memory, out);
    factor_close(&f);
}

static void output_both(posterior *p, acgp_memory memory, double *cholesky, double *weights) {
    engine *e = &p->context->engine;
    if (cholesky && p->sites.classes.of_row)
        output_factor_of_rows(p, memory, cholesky);
    else if (cholesky)
        output_factor(cholesky_factor(p), memory, cholesky);
    output_from_host(e, memory, weights, posterior_weights(&p->rows, p->inputs, p->target), unchanged,
                     p->rows.count);
    engine_wait(e);
}

/* An iterative posterior's own weights need their correction, so both come from an exact posterior of the
 * same rows.
 */
static void output_of_twin(const posterior *p, acgp_memory memory, double *cholesky, double *weights) {
    fault *f = &p->context->fault;
    const posterior_rows *rows = &p->rows;
    posterior *twin = posterior_create(p->context, prior_copy(p->prior), p->inputs);
    if (!twin)
        return;
    twin->units = host_copy(f, p->units, rows->extra_count, sizeof(affine));
    posterior_set_rows(twin, posterior_rows_copy(p));
    sites_merge(twin);
    posterior_condition(twin, &cholesky_solver, &(conditioning){0});
    twin->target = p->target;
    if (!f->status)
        output_both(twin, memory, cholesky, weights);
    posterior_destroy(twin);
}

acgp_status acgp_model_factor(acgp_model *model, acgp_memory memory, double *cholesky, double *weights) {
    if (model && model->posterior->solver->table->method == ACGP_METHOD_NEIGHBOURS)
        return fault_set(context_begin(model->context), ACGP_ERROR_ARGUMENT,
                         "a model of neighbours has no factor and no weights; use the exact method");
    if (!model || !model_enter(model, &model->posterior->source,
                               cholesky && !model->posterior->sites.classes.of_row, memory))
        return model_status(model);
    if (model->info.method == ACGP_METHOD_EXACT)
        output_both(model->posterior, memory, cholesky, weights);
    else
        output_of_twin(model->posterior, memory, cholesky, weights);
    return context_leave(model->context);
}
