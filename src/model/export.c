/* acgp_model_factor */
#include "model/members.h"
#include "posterior/sites.h"
#include "solvers/cholesky/conditioned.h"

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
static void output_factor_of_rows(acgp_model *model, acgp_memory memory, double *out) {
    factor f;
    exact_factor(&f, model, exact_plan(model, &model->source));
    if (!model->context->fault.status)
        output_factor(&f, memory, out);
    factor_close(&f);
}

static void output_both(acgp_model *model, acgp_memory memory, double *cholesky, double *weights) {
    engine *e = &model->context->engine;
    if (cholesky && model->sites.classes.of_row)
        output_factor_of_rows(model, memory, cholesky);
    else if (cholesky)
        output_factor(model->prepared, memory, cholesky);
    output_from_host(e, memory, weights, model_weights(&model->rows, model->info.inputs, model->target),
                     unchanged, model->rows.count);
    engine_wait(e);
}

/* An iterative model's own weights need their correction, so both come from an exact model of the same rows.
 */
static void output_of_twin(const acgp_model *model, acgp_memory memory, double *cholesky, double *weights) {
    fault *f = &model->context->fault;
    const model_rows *rows = &model->rows;
    acgp_model *twin = model_create(model->context, prior_copy(model->prior));
    if (!twin)
        return;
    twin->info.inputs = model->info.inputs;
    twin->units = host_copy(f, model->units, rows->extra_count, sizeof(affine));
    model_set_rows(twin, members_copy_rows(model));
    sites_merge(twin);
    if (!f->status)
        exact_condition(twin, &(factor){0}, exact_plan(twin, &twin->sites.source));
    twin->target = model->target;
    if (!f->status)
        output_both(twin, memory, cholesky, weights);
    acgp_model_destroy(twin);
}

acgp_status acgp_model_factor(acgp_model *model, acgp_memory memory, double *cholesky, double *weights) {
    if (model && model->kind->method == ACGP_METHOD_NEIGHBOURS)
        return fault_set(context_begin(model->context), ACGP_ERROR_ARGUMENT,
                         "a model of neighbours has no factor and no weights; use the exact method");
    if (!model || !model_enter_for(model, &model->source, cholesky && !model->sites.classes.of_row, memory))
        return model_status(model);
    if (model->kind == &exact_model)
        output_both(model, memory, cholesky, weights);
    else
        output_of_twin(model, memory, cholesky, weights);
    return context_leave(model->context);
}
