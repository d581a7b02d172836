/* The staged strategy: from the optimum of a small subset, double the rows, following it with Newton steps.
 * Each stage costs an eighth of the next, so only the last few evaluations count. */
#include "fit/newton.h"

#include <stdlib.h>

enum { SETTLED_ROWS = 4096 };

/* In nats a row. */
static const double early_gain = 1e-4, settled_gain = 1e-3;

/* A stage ends with one more step, which takes most of this gain. Steps before the last stage are cheap, and
 * each spares part of a dear one. On many rows a step takes seconds, and must promise more. */
static double enough_gain(int64_t rows, bool last) {
    return (last ? 4 : 1) * early_gain * fmin(4, fmax(1, (double)rows / 2048));
}

/* An optimum drifts as the rows double. Where it has twice moved one way, the next stage starts further
 * along. */
static void lead(search *s, double *before, double *moves) {
    for (int p = 0; p < s->layout.count; p++) {
        double move = s->best[p] - before[p];
        double ahead = move * moves[p] > 0 ? copysign(fmin(0.5, fmin(fabs(move), fabs(moves[p]))), move) : 0;
        moves[p] = move;
        before[p] = s->best[p];
        s->best[p] = fmin(fmax(s->best[p] + ahead, s->lower[p]), s->upper[p]);
    }
}

void search_staged(search *s) {
    const objective *o = s->objective;
    fault *f = s->engine->fault;
    newton *n = newton_create(s);
    double *before = f->status ? NULL : host_alloc(f, 2 * (size_t)s->layout.count, sizeof *before);
    int halvings = 0;
    while (o->cap >> halvings > o->rows)
        halvings++;
    if (before)
        memcpy(before, s->best, s->layout.count * sizeof *before);
    while (halvings-- > 0 && before && !f->status) {
        int64_t rows = o->cap >> halvings;
        lead(s, before, before + s->layout.count);
        double gain = newton_stage(s, n, rows, enough_gain(rows, !halvings));
        if (isinf(s->best_value)) /* the lead was never tried */
            memcpy(s->best, before, s->layout.count * sizeof *before);
        if (o->cap < s->population && o->rows >= SETTLED_ROWS && gain < settled_gain)
            break;
    }
    free(before);
    newton_destroy(n);
}
