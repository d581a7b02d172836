/* The staged strategy: from the optimum of a small subset, double the rows, following it with Newton steps.
 * Each stage costs an eighth of the next, so only the last few evaluations count. */
#include "fit/newton.h"

enum { SETTLED_ROWS = 4096 };

/* In nats a row. */
static const double early_gain = 1e-4, settled_gain = 1e-3;

/* A stage ends with one more step, which takes most of this gain. Steps before the last stage are cheap, and
 * each spares part of a dear one. On many rows a step takes seconds, and must promise more. */
static double enough_gain(int64_t rows, bool last) {
    return (last ? 4 : 1) * early_gain * fmin(4, fmax(1, (double)rows / 2048));
}

void search_staged(search *s) {
    const objective *o = s->objective;
    newton *n = newton_create(s);
    int halvings = 0;
    while (o->cap >> halvings > o->rows)
        halvings++;
    while (halvings-- > 0 && !s->engine->fault->status) {
        int64_t rows = o->cap >> halvings;
        double gain = newton_stage(s, n, rows, enough_gain(rows, !halvings));
        if (o->cap + s->repeats < o->sample->source->rows && o->rows >= SETTLED_ROWS && gain < settled_gain)
            break;
    }
    newton_destroy(n);
}
