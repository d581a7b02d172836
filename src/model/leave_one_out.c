/* Leave-one-out in closed form: variance_j = 1 / (K^-1)_jj and mean_j = y_j - b_j variance_j. */
#include "backend/pool.h"
#include "model/batch.h"

#include <stdlib.h>

enum { STRIP = 1024 };

/* (K^-1)_jj is the squared norm of e_j' L^-T, which is zero before column j. Writes minus that. */
static void inverse_diagonal(const factor *f, double *negated) {
    engine *e = f->engine;
    block scratch = pool_take_matrix(e, min64(STRIP, f->factored), f->factored, f->single);
    double *unused = pool_take_doubles(e, STRIP);
    engine_shift(e, negated, NULL, 0, f->factored);
    engine_shift(e, unused, NULL, 0, STRIP);
    for (const panel *p = f->panels; p < f->panels + f->factored_panels && !e->fault->status; p++) {
        for (int64_t first = p->first, end = p->first + p->l.rows; first < end; first += STRIP) {
            block t = block_rows(scratch, 0, min64(STRIP, end - first)),
                  rest = block_columns(t, p->first, f->factored - p->first);
            engine_constant(e, rest, 0, COMBINE_SET);
            engine_identity(e, block_columns(t, first, t.rows));
            factor_forward(f, t, p->first, p->first, f->factored);
            RUN(e, project,
                &(project_job){rest, store_at(f->store, STORE_RESIDUAL), negated + first, unused,
                               negated + first, unused, NULL});
        }
    }
    pool_give(e, scratch.base);
    pool_give(e, unused);
}

acgp_status acgp_leave_one_out(acgp_model *model, acgp_memory memory, double *mean,
                               double *observed_variance) {
    engine *e = model ? model_enter(model, &model->source, true) : NULL;
    if (!e)
        return model_status(model);
    int64_t count = model->rows.count;
    const double *y = model->source.y.values, *weights = model_weights(&model->rows, model->info.inputs);
    double *staged = pool_take_doubles(e, 2 * count), *host = host_alloc(e->fault, 2 * count, sizeof *host);
    if (staged && host) {
        inverse_diagonal(&model->factor, staged);
        engine_download(e, host, staged, count * sizeof *host);
        engine_wait(e);
        for (int64_t j = 0; j < count; j++) {
            host[j] = -1 / host[j];
            host[count + j] = y[j] - weights[j] * host[j];
        }
        engine_upload(e, staged, host, 2 * count * sizeof *host);
        output_sum(e, memory, observed_variance, staged, NULL, count);
        output_sum(e, memory, mean, staged + count, NULL, count);
    }
    pool_give(e, staged);
    free(host);
    return context_leave(model->context);
}
