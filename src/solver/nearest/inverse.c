/* The table's entries that apply K^-1. They are for an evaluation of all the rows. */
#include "base/statistics.h"
#include "neighbours/whitening.h"
#include "solver/nearest/state.h"

#include <stdlib.h>
#include <string.h>

/* The gradient is quadratic in the targets, so this share of a shift gives its slope to that share. */
static const double nudge = 1e-5;

/* Neighbours' own K^-1 will not do here. Under heavy noise its inverse less the noise is no covariance, and
 * Newton's steps towards a mode diverge. That of patches is one, whatever the noise. */
void nearest_solve(solver *s, const double *v, double *out) {
    nearest *n = (nearest *)s;
    if (!n->patches.weights && !s->engine->fault->status) {
        covariance c;
        covariance_open(&c, s->engine, n->last.prior, s->sample->data.inputs);
        if (!n->patches.members || !parameters_are_remembered(&n->patched, n->last.prior)) {
            patches_close(&n->patches);
            n->patches = patches_open(&n->neighbourhood, &c);
            parameters_remember(&n->patched, n->last.prior);
        }
        patches_factor(&n->patches, &n->neighbourhood, &c);
        covariance_close(&c);
    }
    if (engine_ready(s->engine))
        patches_solve(&n->patches, v, out);
}

/* Of W'W, whose determinant the evaluation has. */
void nearest_diagonal(solver *s, double *out) {
    nearest *n = (nearest *)s;
    covariance c;
    covariance_open(&c, s->engine, n->last.prior, s->sample->data.inputs);
    const inducing no_head = {0};
    whitening w = whitening_open(&n->neighbourhood, &c, &no_head, n->blocks.neighbours, BLOCK_ROWS);
    const int32_t *members = blocks_all_members(&n->blocks);
    memset(out, 0, s->sample->data.rows * sizeof *out);
    for (int64_t left = n->neighbourhood.forests[0].blocks; left > 0 && members && engine_ready(s->engine);
         left -= w.batch) {
        whitening_run(&w, members, min64(w.batch, left));
        for (int64_t at = 0; at < w.job.count * w.size; at++, members++)
            for (int i = 0; i < BLOCK_ROWS && *members >= 0; i++)
                out[*members] += square(whitening_weights(&w, at / w.size)[at % w.size * BLOCK_ROWS + i]);
    }
    whitening_close(&w);
    covariance_close(&c);
}

void nearest_derive_shift(solver *s, const parameter_layout *layout, const target_shift *shift,
                          double *gradient) {
    nearest *n = (nearest *)s;
    fault *f = s->engine->fault;
    int64_t rows = s->sample->data.rows;
    double *here = host_alloc(f, layout->count, 2 * sizeof *here),
           *nudged = host_copy(f, s->sample->data.y.values, rows, sizeof *nudged);
    if (here && nudged && !f->status) {
        s->table->derive(s, layout, here, NULL);
        for (int64_t i = 0; i < rows; i++)
            nudged[i] += nudge * shift->shift[i];
        n->neighbourhood.targets = nudged;
        blocks_evaluate(&n->blocks, n->last.prior, rows, layout, here + layout->count, NULL);
        n->neighbourhood.targets = NULL;
        for (int p = 0; p < layout->count; p++)
            gradient[p] += (here[layout->count + p] - here[p]) / nudge;
    }
    free(here);
    free(nudged);
}
