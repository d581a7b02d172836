#include "fit/objective/mode_rows.h"

mode_rows mode_rows_open(const raw_targets *o, const request *q, int vectors) {
    const sample *s = q->on.sample;
    fault *f = q->on.evaluator->solver->engine->fault;
    int64_t room = s->data.rows;
    mode_rows r = {o,
                   q->prior,
                   q->on.evaluator,
                   min64(q->on.rows, q->on.cap),
                   f->status ? NULL : host_alloc(f, room, sizeof(int64_t) + vectors * sizeof(double)),
                   room,
                   sample_column(s, s->data.inputs),
                   sample_column(s, s->data.inputs + 1)};
    for (int64_t k = 0; r.rows && k < r.count; k++)
        r.rows[k] = r.count == room ? k : shuffle_at(s->order, k);
    return r;
}

void mode_solve_targets(const mode_rows *r, double *scratch, double *weights) {
    EACH_ROW (r)
        scratch[i] = r->targets[i] - r->prior->mean;
    evaluator_solve(r->evaluator, scratch, weights);
}

void mode_variances(const mode_rows *r, double *variances) {
    evaluator_inverse_diagonal(r->evaluator, variances);
    EACH_ROW (r)
        variances[i] = r->noises[i] * fmax(0, 1 - r->noises[i] * variances[i]);
}
