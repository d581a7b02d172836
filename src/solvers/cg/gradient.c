#include "solvers/cg/gradient.h"

#include "base/statistics.h"
#include "solvers/cholesky/gradient.h"

#include <stdlib.h>

typedef struct {
    const linear_system *system;
    const parameter_layout *layout;
    int64_t rows, outputs;
    output_owner *owners;
    double *u, *v;
    double *host_u, *host_v, *host_sums; /* one allocation */
} pass;

static pass pass_open(const linear_system *s, const parameter_layout *layout) {
    engine *e = s->engine;
    pass p = {s, layout, s->blocks->rows, s->matrix.job.outputs};
    p.u = bundle_take(e, p.rows);
    p.v = bundle_take(e, p.rows);
    p.owners = host_alloc(e->fault, p.outputs, sizeof *p.owners);
    p.host_u = host_alloc(e->fault, p.rows, 2 * (BUNDLE + p.outputs) * sizeof(double));
    if (e->fault->status)
        return p;
    p.host_v = p.host_u + p.rows * BUNDLE;
    p.host_sums = p.host_v + p.rows * BUNDLE;
    covariance_output_owners(&s->matrix.covariance, layout, p.owners);
    return p;
}

static void pass_close(const pass *p) {
    pool_give(p->system->engine, p->u);
    pool_give(p->system->engine, p->v);
    free(p->owners);
    free(p->host_u);
}

static double shared_noise(const pass *p, int64_t row) {
    return p->system->matrix.covariance.prior->noise * p->system->blocks->data.noise_share[row];
}

/* Adds the weighted sum over a solve's vectors of u'D v. The first `targets` have u = v = b. */
static bool add_solve(const pass *p, const conjugate *c, int targets, each weights, double *gradient) {
    const linear_system *s = p->system;
    engine *e = s->engine;
    each solved, probed;
    for (int i = 0; i < BUNDLE; i++)
        probed.at[i] = 1 - (solved.at[i] = i < targets);
    bundle_blend(e, p->rows, p->u, solved, c->x, probed, c->b);
    whitener_transpose(&s->whitener, p->u, p->v);
    whitener_transpose(&s->whitener, c->x, p->u);
    bundle_blend(e, p->rows, p->u, weights, p->u, weights, NULL);
    matrix_derive(&s->matrix, s->single, (bundle_pair){p->u, p->v}, (bundle_pair){p->host_u, p->host_v},
                  p->host_sums);
    if (e->fault->status)
        return false;
    for (int64_t at = 0; at < p->outputs * p->rows; at++)
        gradient[p->owners[at / p->rows].parameter] +=
            p->owners[at / p->rows].share * p->host_sums[p->outputs * p->rows + at];
    for (int64_t at = 0; at < p->rows * BUNDLE; at++) {
        gradient[noise_index(p->layout)] += shared_noise(p, at / BUNDLE) * p->host_u[at] * p->host_v[at];
        gradient[mean_index(p->layout)] += at % BUNDLE < targets ? 2 * p->host_u[at] : 0;
    }
    return true;
}

/* D_p b for the parameters from `first` on, as a bundle in host_u. The mean's information has no factor of a
 * half. */
static void gather_directions(const pass *p, int first) {
    int noise = noise_index(p->layout) - first, mean = mean_index(p->layout) - first;
    memset(p->host_u, 0, p->rows * BUNDLE * sizeof(double));
    for (int64_t output = 0; output < p->outputs; output++)
        for (int64_t i = 0, c = p->owners[output].parameter - first; c >= 0 && c < BUNDLE && i < p->rows; i++)
            p->host_u[i * BUNDLE + c] += p->owners[output].share * p->host_sums[output * p->rows + i];
    for (int64_t i = 0; i < p->rows; i++) {
        if (noise >= 0 && noise < BUNDLE)
            p->host_u[i * BUNDLE + noise] = shared_noise(p, i) * p->host_v[i * BUNDLE];
        if (mean < BUNDLE)
            p->host_u[i * BUNDLE + mean] = sqrt(2);
    }
}

static void find_information(const pass *p, int targets, double *information) {
    engine *e = p->system->engine;
    int count = p->layout->count;
    block directions = pool_take_matrix(e, count, p->rows, false);
    for (int first = 0; first < count && !e->fault->status; first += BUNDLE) {
        gather_directions(p, first);
        engine_upload(e, p->u, p->host_u, p->rows * BUNDLE * sizeof(double));
        whitener_apply(&p->system->whitener, p->u, p->v);
        RUN(e, move,
            &(move_job){MOVE_PUT, block_rows(directions, first, min64(BUNDLE, count - first)), p->v,
                        .row_stride = 1, .column_stride = BUNDLE});
    }
    gradient_information(e, directions, targets, information);
    pool_give(e, directions.base);
}

void evidence_gradient(const evidence *v, const parameter_layout *layout, double *gradient,
                       double *information) {
    engine *e = v->system.engine;
    engine_phase(e, ACGP_PHASE_GRADIENT);
    pass p = pass_open(&v->system, layout);
    each weights = each_is(-0.5 * v->targets / (BUNDLE - 1));
    weights.at[0] = 0.5;
    memset(gradient, 0, layout->count * sizeof *gradient);
    if (!e->fault->status && add_solve(&p, v->solves[0], 1, weights, gradient) && information)
        find_information(&p, v->targets, information);
    for (int i = 1; i < v->solve_count && !e->fault->status; i++)
        add_solve(&p, v->solves[i], BUNDLE, each_is(0.5), gradient);
    gradient_require_finite(gradient, layout->count, e->fault);
    pass_close(&p);
}

void evidence_gradient_errors(const evidence *v, const parameter_layout *layout, double *errors) {
    enum { PROBES = BUNDLE - 1 };
    fault *f = v->system.engine->fault;
    pass p = pass_open(&v->system, layout);
    double *traces = host_alloc(f, layout->count, PROBES * sizeof *traces);
    for (int64_t probe = 0; probe < PROBES && !f->status; probe++) {
        each weights = each_is(0);
        weights.at[1 + probe] = 0.5 * v->targets;
        add_solve(&p, v->solves[0], 1, weights, traces + probe * layout->count);
    }
    for (int i = 0; i < layout->count && !f->status; i++) {
        double own[PROBES];
        for (int probe = 0; probe < PROBES; probe++)
            own[probe] = traces[probe * layout->count + i];
        errors[i] = spread_of(own, PROBES).deviation / sqrt(PROBES - 1);
    }
    free(traces);
    pass_close(&p);
}
