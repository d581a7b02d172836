#include "solvers/cholesky/gradient_data.h"

#include "backend/pool.h"
#include "gp/output.h"
#include "posterior/vectors.h"

#include <stdlib.h>

static void contract(const derivatives *w, block m, double m_scale, int64_t top, int64_t left, double *sums) {
    contract_job job = derivatives_tile(w, m, m_scale, top, left);
    job.by = BY_INPUTS;
    job.out = sums + top;
    job.ld = w->factor->factored;
    covariance_contract(&w->factor->covariance, job, m.single);
}

void gradient_add_inputs(const derivatives *w, block m, double m_scale, int64_t top, int64_t left,
                         double *sums) {
    engine *e = w->factor->engine;
    int64_t widest = min64(m.columns, w->chunk);
    double *staged = pool_take_doubles(e, m.rows * widest);
    block scratch = pool_take_matrix(e, widest, m.rows, m.single);
    for (int64_t first = left, width; first < left + m.columns && !e->fault->status; first += width) {
        bool on_diagonal = first == top;
        width = on_diagonal ? m.rows : min64(widest, min64(top, left + m.columns) - first);
        block part = block_columns(m, first - left, width), mirror = block_rows(scratch, 0, width);
        RUN(e, move,
            &(move_job){.kind = on_diagonal ? MOVE_GET_SYMMETRIC : MOVE_GET,
                        .matrix = part,
                        .array = staged,
                        .row_stride = 1,
                        .column_stride = m.rows});
        RUN(e, move,
            &(move_job){.kind = MOVE_PUT,
                        .matrix = mirror,
                        .array = staged,
                        .row_stride = m.rows,
                        .column_stride = 1});
        contract(w, mirror, m_scale, first, top, sums);
        if (!on_diagonal)
            contract(w, part, m_scale, top, first, sums);
    }
    pool_give(e, staged);
    pool_give(e, scratch.base);
}

void gradient_give_data(const derivatives *w, double *sums, const double *diagonal,
                        const data_gradient *out) {
    const factor *f = w->factor;
    engine *e = f->engine;
    int64_t rows = f->factored, targets = 1 + f->data->extra_count;
    double *place = out->x ? output_begin(e, out->memory, out->x, rows * f->store.inputs) : NULL;
    if (place) {
        covariance_gather_gradients(&f->covariance, sums, sub_points(store_points(f->store), 0, rows), 1,
                                    place);
        output_end(e, out->memory, out->x, place, rows * f->store.inputs);
    }
    output_from_host(e, out->memory, out->noise, diagonal, (affine){.scale = 0.5}, rows);
    double *by_row = out->y ? host_alloc(e->fault, rows, 2 * targets * sizeof *by_row) : NULL;
    if (by_row) {
        double *by_target = memcpy(by_row + rows * targets, w->host_vector, rows * sizeof *by_row);
        if (w->extra_targets.base)
            vectors_get_apart(e, w->extra_targets, by_target + rows);
        for (int64_t at = 0; at < rows * targets; at++)
            by_row[at] = by_target[at % targets * rows + at / targets];
        output_from_host(e, out->memory, out->y, by_row, (affine){.scale = -1}, rows * targets);
    }
    engine_wait(e);
    free(by_row);
}
