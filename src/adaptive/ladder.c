#include "adaptive/ladder.h"

#include "base/statistics.h"

/* With more neighbours than a row in so many, a rung would cost about what the exact value does. */
enum { ROWS_A_NEIGHBOUR = 12 };

ladder ladder_of(int64_t rows, int axes, double host_surcharge) {
    ladder l = {
        .rows = rows, .blocks = ceil_div(rows, BLOCK_ROWS), .axes = axes, .host_surcharge = host_surcharge};
    while (l.rungs < RUNGS && (int64_t)rung_neighbours(l.rungs) * ROWS_A_NEIGHBOUR <= rows)
        l.rungs++;
    l.rungs = l.rungs < PILOT_RUNGS ? 0 : l.rungs;
    return l;
}

static block_term difference(const ladder *l, int rung, bool from_nothing, int64_t index) {
    block_term upper = l->terms[rung][index],
               lower = from_nothing ? (block_term){0} : l->terms[rung - 1][index];
    double per_row = (double)l->blocks / (double)l->rows;
    return (block_term){.logdet = (upper.logdet - lower.logdet) * per_row,
                        .quad = (upper.quad - lower.quad) * per_row};
}

/* The blocks that a rung shares with the one below, or all of its own. */
static int64_t step_blocks(const ladder *l, int rung, bool from_nothing) {
    return from_nothing ? l->count[rung] : min64(l->count[rung], l->count[rung - 1]);
}

/* A sample that is short of outliers understates the variance, so that has its own standard error added. */
static ladder_step measure(const ladder *l, int rung, bool from_nothing) {
    int64_t count = step_blocks(l, rung, from_nothing);
    ladder_step step = {0};
    double fourth = 0;
    for (int64_t i = 0; i < count; i++) {
        block_term d = difference(l, rung, from_nothing, i);
        step.logdet += d.logdet / (double)count;
        step.quad += d.quad / (double)count;
    }
    for (int64_t i = 0; i < count; i++) {
        block_term d = difference(l, rung, from_nothing, i);
        double squared = square((d.logdet - step.logdet + d.quad - step.quad) / 2);
        step.variance += squared / (double)count;
        fourth += square(squared / (double)count);
    }
    step.variance += sqrt(fourth);
    return step;
}

ladder_reading ladder_read(const ladder *l) {
    ladder_reading r = {.top = -1};
    for (int rung = 0; rung < l->rungs && l->count[rung]; rung++) {
        r.top = rung;
        r.base = l->count[rung] == l->blocks ? rung : r.base;
    }
    if (r.top < PILOT_RUNGS - 1)
        return (ladder_reading){.top = -1};
    r.sees_all = l->count[r.base] == l->blocks;
    for (int rung = r.base; rung <= r.top; rung++) {
        r.steps[rung] = measure(l, rung, rung == r.base);
        r.quad += r.steps[rung].quad;
    }
    r.last = measure(l, r.top, false);
    r.before = measure(l, r.top - 1, false);
    return r;
}

/* The log-determinant falls smoothly, and so gives the rate at which the steps shrink. They end when a block
 * has all the earlier rows, which are half of them on average. */
ladder_estimate ladder_judge(const ladder *l, const ladder_reading *r, const rule_weights *w) {
    double rows = (double)l->rows, total = 0, doublings = log2(rows / 2 / rung_neighbours(r->top));
    for (int rung = r->base; rung <= r->top; rung++)
        total += r->steps[rung].logdet + r->steps[rung].quad;
    double fall = fabs(r->last.logdet),
           decay = fmin(0.95, fmax(0.1, fall / (fabs(r->before.logdet) + 1e-300)));
    double reach = 0, step = 1;
    for (int i = 1; i < doublings + 1; i++) {
        step *= fmin(0.95, decay * pow(w->tail_hurry, i));
        reach += step * fmin(1, doublings + 1 - i);
    }
    total += reach * (w->tail_logdet * r->last.logdet + w->tail_quad * r->last.quad);

    double variance = square(w->tail_doubt * reach * fall * fmax(1, r->quad)) +
                      square(w->step_doubt * (1 + reach) * r->last.quad) +
                      square(w->earlier_doubt * reach * r->before.quad) +
                      square(w->misfit_doubt * fmax(0, r->quad - 1.5)) * fall * (1 + reach) +
                      square(w->stuck_doubt * doublings * fall) +
                      square(w->net_doubt * reach * (r->last.logdet + r->last.quad));
    /* The part of a turn that chance could have made counts as sampling error, which more blocks reduce. */
    double turn_variance = r->last.variance + square(decay) * r->before.variance,
           share = ladder_sampling_share(l, step_blocks(l, r->top, false));
    variance += square(w->turn_doubt) *
                fmax(0, square(r->last.quad - decay * r->before.quad) - 4 * turn_variance * share);
    /* Even where the steps are zero, rounding and a kernel's faint tail are left. */
    double least = square(1 / rows) + square(1e-6 * r->quad);
    return (ladder_estimate){.value = log_likelihood(total * rows, 0, l->rows),
                             .drift_variance = variance / 4 + least,
                             .decay = decay,
                             .tail_variance = square(w->tail_quad * reach) * r->last.variance +
                                              square(w->turn_doubt) * turn_variance};
}

double ladder_sampling_variance(const ladder *l, const ladder_reading *r, const ladder_estimate *e) {
    double variance = e->tail_variance * ladder_sampling_share(l, step_blocks(l, r->top, false));
    for (int rung = r->base; rung <= r->top; rung++)
        variance += r->steps[rung].variance * ladder_sampling_share(l, step_blocks(l, rung, rung == r->base));
    return variance;
}
