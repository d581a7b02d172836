#include "solvers/cg/evidence.h"

#include "base/statistics.h"
#include "posterior/vectors.h"

#include <stdlib.h>

void evidence_open(evidence *v, const preconditioner_blocks *l, const acgp_prior *prior, uint64_t seed) {
    *v = (evidence){.seed = seed, .targets = 1 + l->data.extra_count};
    system_open(&v->system, l, prior);
    fault *f = v->system.engine->fault;
    v->solves = host_alloc(f, evidence_solve_of(v->targets - 1) + 1, sizeof(conjugate *));
    v->probes = host_alloc(f, MOST_PROBE_BUNDLES, BUNDLE * sizeof *v->probes);
}

static void forget_solves(evidence *v) {
    while (v->solve_count)
        conjugate_close(v->solves[--v->solve_count]);
    v->probe_count = 0;
}

void evidence_close(evidence *v) {
    forget_solves(v);
    system_close(&v->system);
    free(v->solves);
    free(v->probes);
    *v = (evidence){0};
}

bool evidence_turn_to_double(evidence *v) {
    if (!v->system.single || v->system.engine->fault->status)
        return false;
    forget_solves(v);
    v->system.single = false;
    return true;
}

/* So many targets from `first` on, and then new probes or nothing. */
static conjugate *open_solve(evidence *v, int first, int targets, bool with_probes) {
    const preconditioner_blocks *l = v->system.blocks;
    fault *f = v->system.engine->fault;
    double *host = f->status ? NULL : host_alloc(f, l->rows, BUNDLE * sizeof *host);
    for (int c = 0; host && c < (with_probes ? BUNDLE : targets); c++) {
        const double *y = c < targets ? data_with_target(&l->data, first + c).y.values : NULL;
        for (int64_t i = 0; i < l->rows; i++)
            host[i * BUNDLE + c] = y ? y[i] - v->system.matrix.covariance.prior->mean
                                     : vectors_sign(v->seed, v->probe_count + c - targets, i);
    }
    conjugate *c = conjugate_open(&v->system, host, targets);
    free(host);
    return c;
}

/* Its vectors from `first` on are the probes from `place` on. Without inducing points, the control is A
 * itself. */
static void read_probes(const evidence *v, const conjugate *c, int first, int place) {
    for (int i = first; i < BUNDLE; i++) {
        probe_value *p = &v->probes[place + i - first];
        p->logarithm = quadrature_logarithm(&c->of[i], c->node);
        if (!v->system.whitener.v.base)
            p->control = c->curvature.at[i] - (double)v->system.blocks->rows;
    }
}

static void take_controls(const evidence *v, const conjugate *c, int first, int place) {
    const linear_system *s = &v->system;
    if (!s->whitener.v.base)
        return;
    each control = whitener_control(&s->whitener, &s->matrix, s->single, c->b);
    for (int i = first; i < BUNDLE; i++)
        v->probes[place + i - first].control = control.at[i] - (double)s->blocks->rows;
}

/* Adds the intercept of the probes' regression on their controls. */
static void add_trace(const evidence *v, evidence_reading *r) {
    double n = v->probe_count, times = v->targets / 2.0, x = 0, y = 0, xx = 0, xy = 0, left = 0;
    for (const probe_value *p = v->probes; p < v->probes + v->probe_count; p++) {
        x += p->control / n;
        y += bracket_middle(p->logarithm) / n;
        r->open += times * bracket_width(p->logarithm) / 2 / n;
        r->likeliest -= times * (bracket_near_upper(p->logarithm) - bracket_middle(p->logarithm)) / n;
    }
    for (const probe_value *p = v->probes; p < v->probes + v->probe_count; p++) {
        xx += square(p->control - x);
        xy += (p->control - x) * (bracket_middle(p->logarithm) - y);
    }
    double slope = xx > 0 ? xy / xx : 0;
    for (const probe_value *p = v->probes; p < v->probes + v->probe_count; p++)
        left += square(bracket_middle(p->logarithm) - y - slope * (p->control - x));
    r->freedom = v->probe_count - 2;
    r->standard_error = times * sqrt(left / r->freedom * (1 / n + (xx > 0 ? x * x / xx : 0)));
    r->lml -= times * (y - slope * x);
}

/* Rounding in A moves tr log A by half the squares of its entries' errors, which a probe's drift estimates.
 */
evidence_reading evidence_read(const evidence *v) {
    if (!v->solve_count || !v->solves[0]->steps)
        return (evidence_reading){.lml = NAN, .likeliest = NAN, .freedom = 1, .open = INFINITY};
    const conjugate *first = v->solves[0];
    evidence_reading r = {.lml = v->targets *
                                 log_likelihood(v->system.whitener.logdet, 0, v->system.blocks->rows)};
    for (int t = 0; t < v->targets && evidence_solve_of(t) < v->solve_count; t++) {
        const conjugate *c = v->solves[evidence_solve_of(t)];
        bracket quadratic = conjugate_quadratic(c, evidence_vector_of(t));
        double own = bracket_width(quadrature_inverse(&c->of[evidence_vector_of(t)], c->node));
        r.lml -= bracket_middle(quadratic) / 2;
        r.likeliest += (bracket_width(quadratic) / 2 - gauss_shortfall * own) / 2;
        r.open += own / 4;
        r.rounding += fmax(0, bracket_width(quadratic) - own) / 4;
    }
    read_probes(v, first, 1, 0);
    for (int i = 1; first->checked && i < BUNDLE; i++)
        r.rounding += v->targets * first->drift.at[i] / 4 / (BUNDLE - 1);
    add_trace(v, &r);
    r.likeliest += r.lml;
    return r;
}

typedef struct {
    const evidence *evidence;
    solve_goal goal;
} aim;

static bool targets_are_enough(const conjugate *c, int targets, double open) {
    for (int i = 0; i < targets; i++)
        if (!(bracket_width(quadrature_inverse(&c->of[i], c->node)) / 4 <= open))
            return false;
    return true;
}

/* Each target's solve has its share of the goal. */
static bool is_enough(const conjugate *c, const void *user) {
    const aim *a = user;
    const evidence *v = a->evidence;
    bool first = c == v->solves[0];
    evidence_reading r = evidence_read(v);
    double open = fmax(a->goal.absolute, a->goal.relative * (fabs(r.lml) - r.open));
    open = a->goal.errors > 0 ? fmax(open, 2 * open - a->goal.errors * r.standard_error) : open;
    return first && !a->goal.targets_only ? r.open <= open
                                          : targets_are_enough(c, first ? 1 : BUNDLE, open / v->targets);
}

solve_end evidence_solve(evidence *v, solve_goal goal) {
    solve_end worst = SOLVE_DONE;
    for (int i = 0; i <= evidence_solve_of(v->targets - 1); i++) {
        if (i == v->solve_count) {
            int first = i ? 1 + (i - 1) * BUNDLE : 0;
            conjugate *c = open_solve(v, first, i ? (int)min64(BUNDLE, v->targets - first) : 1, !i);
            if (!c)
                return SOLVE_STOPPED;
            v->solves[v->solve_count++] = c;
            if (!i) {
                take_controls(v, c, 1, 0);
                v->probe_count = BUNDLE - 1;
            }
        }
        solve_end end = conjugate_run(v->solves[i], is_enough, &(aim){v, goal});
        worst = end > worst ? end : worst;
    }
    return worst;
}

void evidence_check(evidence *v) {
    for (int i = 0; i < v->solve_count; i++)
        if (!v->solves[i]->checked)
            conjugate_check(v->solves[i], NULL);
}

static bool probes_are_enough(const conjugate *c, const void *user) {
    double open = 0;
    for (int i = 0; i < BUNDLE; i++)
        open += bracket_width(quadrature_logarithm(&c->of[i], c->node)) / 4 / BUNDLE;
    return open <= *(const double *)user;
}

solve_end evidence_probe(evidence *v, double open) {
    if (v->probe_count + BUNDLE > MOST_PROBE_BUNDLES * BUNDLE)
        return SOLVE_STALLED;
    conjugate *c = open_solve(v, 0, 0, true);
    if (c)
        c->node = v->solves[0]->node;
    solve_end end = c ? conjugate_run(c, probes_are_enough, &(double){open / v->targets}) : SOLVE_STOPPED;
    if (end == SOLVE_DONE) {
        take_controls(v, c, 0, v->probe_count);
        read_probes(v, c, 0, v->probe_count);
        v->probe_count += BUNDLE;
    }
    conjugate_close(c);
    return end;
}
