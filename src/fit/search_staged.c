/* The staged strategy: from the optimum of a small subset, double the rows, following it with Newton steps.
 * Each stage costs an eighth of the next, so only the last few evaluations count. */
#include "fit/newton.h"

enum { SETTLED_ROWS = 4096 };

/* In nats a row. Steps before the last stage are cheap, and each spares part of a dear one. */
static const double early_gain = 1e-4, last_gain = 4e-4, settled_gain = 1e-3;

void search_staged(search *s) {
    const objective *o = s->objective;
    newton *n = newton_create(s);
    int halvings = 0;
    while (o->cap >> halvings > o->rows)
        halvings++;
    while (halvings-- > 0 && !s->engine->fault->status) {
        double gain = newton_stage(s, n, o->cap >> halvings, halvings ? early_gain : last_gain);
        if (o->cap + s->repeats < o->sample->source->rows && o->rows >= SETTLED_ROWS && gain < settled_gain)
            break;
    }
    newton_destroy(n);
}
