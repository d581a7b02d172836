#include "posterior/posterior.h"

#include "backend/pool.h"

#include <stdlib.h>

solver *solver_open(const solver_table *table, engine *e) {
    solver *s = e->fault->status ? NULL : host_alloc(e->fault, 1, table->state_bytes);
    if (s)
        *s = (solver){table, e};
    return s;
}

void solver_close(solver *s) {
    if (!s)
        return;
    s->table->release(s);
    if (s->table->close)
        s->table->close(s);
    free(s);
}

void posterior_rows_free(posterior_rows rows) {
    free(rows.columns);
    free(rows.index);
    free(rows.extra_targets);
    free(rows.noise_share);
    free(rows.raw_targets);
}

void posterior_sites_free(posterior_sites sites) {
    if (sites.classes.of_row)
        posterior_rows_free(sites.rows);
    free(sites.classes.of_row);
}

acgp_data posterior_rows_view(const posterior *p, posterior_rows rows) {
    if (!rows.columns)
        return (acgp_data){.context = p->context};
    acgp_data view = data_of_columns(p->context, rows.columns, rows.count, p->inputs);
    view.file_row = rows.index;
    view.noise_share = rows.noise_share;
    data_add_columns(&view, rows.extra_targets, rows.extra_count);
    return view;
}

static void release_all(acgp_context *context) {
    posterior_release_others(context, NULL);
}

posterior *posterior_create(acgp_context *context, acgp_prior *prior, int inputs) {
    posterior *p = prior ? host_alloc(&context->fault, 1, sizeof *p) : NULL;
    if (!p) {
        acgp_prior_destroy(prior);
        return NULL;
    }
    *p = (posterior){context, context->posteriors, prior, .inputs = inputs};
    context->posteriors = p;
    context->release_posteriors = release_all;
    return p;
}

void posterior_destroy(posterior *p) {
    if (!p)
        return;
    posterior **link = &p->context->posteriors;
    while (*link != p)
        link = &(*link)->older;
    *link = p->older;
    posterior_drop_helper(p);
    posterior_drop_anchors(p);
    solver_close(p->solver);
    acgp_prior_destroy(p->prior);
    posterior_rows_free(p->rows);
    posterior_sites_free(p->sites);
    free(p->units);
    free(p->level_counts);
    free(p);
}

bool posterior_use(posterior *p, const solver_table *table) {
    posterior_drop_anchors(p);
    solver_close(p->solver);
    p->solver = solver_open(table, &p->context->engine);
    p->neighbours = p->inducing_count = p->iterations = 0;
    return p->solver;
}

bool posterior_condition(posterior *p, const solver_table *table, const conditioning *c) {
    return !posterior_use(p, table) || table->condition(p, c);
}

void posterior_select(posterior *p, int target) {
    p->target = target;
    p->chosen = target ? data_with_target(&p->source, target) : p->source;
    p->sites.chosen = target ? data_with_target(&p->sites.source, target) : p->sites.source;
}

void posterior_point_at(posterior *p, posterior_rows rows) {
    p->rows = rows;
    p->targets = 1 + rows.extra_count;
    p->source = posterior_rows_view(p, rows);
    p->sites = (posterior_sites){.classes = {rows.count, rows.count}, .rows = rows, .source = p->source};
    posterior_select(p, 0);
}

void posterior_set_rows(posterior *p, posterior_rows rows) {
    posterior_release(p);
    posterior_rows_free(p->rows);
    posterior_sites_free(p->sites);
    posterior_point_at(p, rows);
}

void posterior_drop_anchors(posterior *p) {
    covariance_close(&p->covariance);
    pool_give(&p->context->engine, p->anchors);
    p->anchors = NULL;
}

void posterior_drop_helper(posterior *p) {
    solver_close(p->helper);
    p->helper = NULL;
}

bool posterior_release(posterior *p) {
    posterior_drop_helper(p);
    posterior_drop_anchors(p);
    return p->solver && p->solver->table->release(p->solver);
}

bool posterior_release_others(acgp_context *context, const posterior *kept) {
    bool any = false;
    for (posterior *other = context->posteriors; other; other = other->older)
        any = (other != kept && posterior_release(other)) || any;
    return any;
}

bool posterior_ready(posterior *p, bool with_variances) {
    engine *e = &p->context->engine;
    if (!e->fault->status && !p->covariance.axes) {
        covariance_open(&p->covariance, e, p->prior, p->inputs);
        if (!engine_wait(e))
            posterior_drop_anchors(p);
    }
    if (!e->fault->status)
        p->solver->table->prepare(p, with_variances, 0);
    return !e->fault->status;
}

/* A kernel entry costs about 100. */
static double operations_of(const posterior *p, int64_t points, bool with_variances) {
    double rows = (double)p->sites.rows.count, near = p->neighbours + p->inducing_count;
    if (near > 0)
        return (double)points * (near * near * (near / 3 + 50) + (p->iterations ? 100 * rows : 0));
    return (double)points * rows * (100 + with_variances * rows) +
           (with_variances && !p->solver->rows) * pow(rows, 3) / 3;
}

engine *posterior_enter(posterior *p, int count, const acgp_data *points, bool with_variances,
                        acgp_memory output) {
    context_expect(p->context, output == ACGP_DEVICE || prior_expects_device(p->prior, points)
                                   ? INFINITY
                                   : count * operations_of(p, points ? points->rows : 0, with_variances));
    engine *e = context_enter(p->context);
    if (!e)
        return NULL;
    if (!points)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT, "the data is NULL");
    else if (points->inputs != p->inputs)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT,
                  "the data has %d inputs, and the model %d; give the columns that it was fitted on",
                  points->inputs, p->inputs);
    else
        data_check_exposure(points, likelihood_counts(p->prior->likelihood), e->fault);
    if (posterior_ready(p, with_variances))
        return e;
    context_leave(p->context);
    return NULL;
}
