#include "fit/multistart/periods.h"

#include "fit/multistart/periodogram.h"

bool periods_start(const objective *o, subset on, double *x) {
    const space *s = o->space;
    sample scanned = {0};
    for (int p = 0; p < s->count; p++) {
        if (s->at[p].role != FIELD_PERIOD || !space_is_open(s, p))
            continue;
        if (!scanned.source)
            sample_select(&scanned, on.sample, NULL, min64(on.cap, SCANNED_ROWS), s->fault);
        double period;
        if (!s->fault->status && periodogram_peaks(&scanned, scanned.data.y.values, s->at[p].input,
                                                   &o->training->scales, &period, 1, s->fault))
            x[p] = space_clamp(s, p, log(period * s->at[p].input_unit));
    }
    bool any = scanned.source;
    sample_close(&scanned);
    return any;
}

bool periods_confine(maximiser *a, bool hold) {
    const space *s = a->objective->space;
    optimiser *c = &a->optimiser;
    bool any = false;
    for (int p = 0; p < s->count; p++) {
        if (s->at[p].role != FIELD_PERIOD || !space_is_free(s, p) || (s->at[p].given && !hold))
            continue;
        double slip = 0.5 * exp(c->x[p]) / scales_range(&a->objective->training->scales, s->at[p].input);
        double down = s->at[p].given ? 0 : log1p(slip), up = s->at[p].given ? 0
                                                             : slip < 1     ? -log1p(-slip)
                                                                            : INFINITY;
        c->lower[p] = fmax(c->lower[p], c->x[p] - down);
        c->upper[p] = fmin(c->upper[p], c->x[p] + up);
        any = any || s->at[p].given;
    }
    return any;
}
