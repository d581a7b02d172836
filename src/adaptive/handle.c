/* Making an acgp_posterior, and changing its rows. */
#include "adaptive/handle.h"

#include "backend/pool.h"
#include "base/sort.h"
#include "gp/kernel/binding.h"
#include "gp/kernel/maps.h"
#include "posterior/change.h"
#include "posterior/product.h"
#include "posterior/rows.h"
#include "posterior/vectors.h"
#include "solvers/conflicts.h"
#include "solvers/list.h"
#include "solvers/vecchia/neighbourhood.h"

#include <inttypes.h>
#include <stdlib.h>

/* Of solves by iterations, unless a tolerance is given. */
static const double default_solve_tolerance = 1e-8;

solver_problem handle_problem(const acgp_posterior *handle) {
    const posterior *p = handle->posterior;
    shuffle order = shuffle_make(p->rows.count, 0, false);
    return (solver_problem){p->prior,
                            &p->source,
                            order,
                            order,
                            p->rows.count,
                            p->rows.count,
                            .tolerance = p->tolerance,
                            .neighbours = p->neighbours,
                            .seed = handle->options.seed,
                            .budget = INFINITY};
}

static void forget_results(acgp_posterior *handle) {
    handle->lml = handle->logdet = NAN;
    free(handle->gradient);
    handle->gradient = NULL;
}

static void check_rows(const posterior *p, const acgp_data *data) {
    fault *f = &p->context->fault;
    if (data->extra_count)
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "the data has %d targets, and a posterior has one; solve for the others, or fit a model",
                  1 + data->extra_count);
    if (data->rows > INT32_MAX - p->rows.count)
        fault_set(f, ACGP_ERROR_MEMORY, "no posterior holds so many rows; give fewer");
    data_check_exposure(data, false, f);
}

/* The posterior's rows and then the data's. */
static posterior_rows with_rows(const posterior *p, const acgp_data *data) {
    check_rows(p, data);
    posterior_rows all =
        posterior_status(p) ? (posterior_rows){0} : posterior_rows_join(p, data, p->rows.count);
    acgp_data view = posterior_rows_view(p, all);
    if (!posterior_status(p))
        maps_check_rows(&p->prior->kernel, &view, shuffle_make(all.count, 0, false), 0, all.count,
                        all.columns, &p->context->fault);
    return all;
}

/* The solver that reports the least cost, among those that have the memory and serve the prior. One that
 * adapts cannot bound its error, and is never taken unasked. NULL if there is none. */
static const solver_table *cheapest(const acgp_posterior *handle, bool direct, double *least) {
    const posterior *p = handle->posterior;
    const solver_table *best = NULL;
    solver_problem problem = handle_problem(handle);
    *least = INFINITY;
    for (const solver_table *const *table = solver_list; *table; table++) {
        bool serves =
            (*table)->is_direct == direct && !(*table)->adapt && (direct || !neighbourhood_refusal(p->prior));
        solver *s = serves ? solver_open(*table, &p->context->engine) : NULL;
        solver_cost cost = s ? s->table->cost(s, &problem, true) : (solver_cost){0};
        if (cost.capacity >= problem.rows && cost.operations < *least) {
            best = *table;
            *least = cost.operations;
        }
        solver_close(s);
    }
    return best;
}

/* Iterations that are chosen for their cost give way to a direct solver once they have taken its time. */
static void condition(acgp_posterior *handle, bool may_iterate) {
    const acgp_options *o = &handle->options;
    conditioning c = {.neighbours = o->neighbours ? o->neighbours : FIRST_NEIGHBOURS,
                      .tries_inducing = !o->neighbours,
                      .seed = o->seed};
    acgp_method asked = options_ask_neighbours(o) ? ACGP_METHOD_NEIGHBOURS : o->method;
    double direct_cost = INFINITY, iterated_cost = INFINITY;
    const solver_table *direct = asked ? solver_of(asked) : cheapest(handle, true, &direct_cost),
                       *iterated = !asked && may_iterate ? cheapest(handle, false, &iterated_cost) : NULL;
    c.budget = isfinite(direct_cost) ? direct_cost : 0;
    if (!(iterated_cost < direct_cost) || !posterior_condition(handle->posterior, iterated, &c))
        posterior_condition(handle->posterior, direct ? direct : solver_of(ACGP_METHOD_EXACT), &c);
}

static void open_handle(acgp_posterior *handle, const acgp_data *data) {
    posterior *p = handle->posterior;
    fault *f = &p->context->fault;
    accuracy *asked = &handle->options.accuracy;
    bool has_tolerance = handle->options.tolerance_given && !options_ask_exact(&handle->options);
    p->is_bare = true;
    p->tolerance = has_tolerance && asked->rtol > 0 ? asked->rtol : default_solve_tolerance;
    asked->rtol = has_tolerance ? asked->rtol : options_or_defaults(NULL).accuracy.rtol;
    if (p->prior->automatic || p->prior->likelihood)
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "a posterior has one given kernel and Gaussian noise; for %s, fit a model",
                  p->prior->automatic ? "the kernel auto" : "another likelihood");
    if (!data->rows)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the data has no rows");
    binding_apply(p->prior, data);
    kernel_fits(&p->prior->kernel, data->inputs, f);
    solver_refuse_conflicts(&handle->options, p->prior, f);
    posterior_set_rows(p, with_rows(p, data));
    if (!f->status)
        condition(handle, has_tolerance);
}

acgp_status acgp_posterior_create(const acgp_prior *prior, const acgp_data *data, const acgp_options *options,
                                  acgp_posterior **made) {
    if (made)
        *made = NULL;
    if (!prior)
        return ACGP_ERROR_ARGUMENT;
    acgp_context *context = prior->context;
    if (!data || !made)
        return fault_set(context_begin(context), ACGP_ERROR_ARGUMENT,
                         "acgp_posterior_create needs data and a place for its posterior");
    context_expect(context, prior_expects_device(prior, data) ? INFINITY : pow((double)data->rows, 3) / 3);
    if (!context_enter(context))
        return context->fault.status;
    acgp_posterior fresh = {posterior_create(context, prior_copy(prior), data->inputs),
                            options_or_defaults(options), data->has_targets, NAN, NAN};
    if (fresh.posterior)
        open_handle(&fresh, data);
    acgp_posterior *handle =
        context->fault.status ? NULL : host_copy(&context->fault, &fresh, 1, sizeof fresh);
    if (!context_leave(context)) {
        *made = handle;
        return ACGP_OK;
    }
    posterior_destroy(fresh.posterior);
    free(handle);
    return context->fault.status;
}

void acgp_posterior_destroy(acgp_posterior *handle) {
    if (!handle)
        return;
    posterior_destroy(handle->posterior);
    free(handle->gradient);
    free(handle);
}

int64_t acgp_posterior_rows(const acgp_posterior *handle) {
    return handle ? handle->posterior->rows.count : 0;
}

acgp_method acgp_posterior_method(const acgp_posterior *handle) {
    return handle ? handle->posterior->solver->table->method : ACGP_METHOD_AUTO;
}

engine *handle_enter(acgp_posterior *handle, double operations, bool with_factor) {
    if (!handle)
        return NULL;
    acgp_context *context = handle->posterior->context;
    context_expect(context, prior_expects_device(handle->posterior->prior, NULL) ? INFINITY : operations);
    engine *e = context_enter(context);
    if (!e || posterior_ready(handle->posterior, with_factor))
        return e;
    context_leave(context);
    return NULL;
}

/* Takes the rows over, and ends the call. */
static acgp_status change(acgp_posterior *handle, posterior_rows rows, conditioning c) {
    posterior *p = handle->posterior;
    c.seed = handle->options.seed;
    posterior_drop_helper(p);
    change_end(p, change_begin(p, rows, &c));
    if (!posterior_status(p))
        forget_results(handle);
    return context_leave(p->context);
}

acgp_status acgp_posterior_set_targets(acgp_posterior *handle, const acgp_array *y) {
    engine *e = handle_enter(handle, y && y->memory == ACGP_DEVICE ? INFINITY : 0, true);
    if (!e)
        return handle_status(handle);
    posterior *p = handle->posterior;
    block targets = product_load(p, "y", y, 1);
    posterior_rows rows = posterior_rows_copy(p);
    if (rows.columns)
        vectors_get(e, targets, rows.columns + p->inputs * rows.count);
    pool_give(e, targets.base);
    handle->has_targets |= !change(handle, rows, (conditioning){CHANGE_TARGETS});
    return handle_status(handle);
}

acgp_status acgp_posterior_add_rows(acgp_posterior *handle, const acgp_data *data) {
    engine *e = handle_enter(handle, data && data->on_device ? INFINITY : 0, true);
    if (!e)
        return handle_status(handle);
    posterior *p = handle->posterior;
    if (!data)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT, "the data is NULL");
    else if (data->inputs != p->inputs)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT, "the new rows have %d inputs, and the posterior %d",
                  data->inputs, p->inputs);
    else if (handle->has_targets)
        data_require_targets(data, e->fault);
    if (!data || e->fault->status || !data->rows)
        return context_leave(p->context);
    return change(handle, with_rows(p, data), (conditioning){CHANGE_ADDED});
}

/* The positions in ascending order, to be freed. */
static int64_t *checked_positions(const posterior *p, int64_t count, const int64_t *index) {
    fault *f = &p->context->fault;
    if (count < 0 || (count && !index))
        fault_set(f, ACGP_ERROR_ARGUMENT, "the count of rows to remove is negative, or their index is NULL");
    int64_t *sorted = count > 0 && index ? host_copy(f, index, count, sizeof *index) : NULL;
    if (sorted)
        sort_positions(sorted, count);
    for (int64_t i = 0; sorted && i < count; i++) {
        if (sorted[i] < 0 || sorted[i] >= p->rows.count)
            fault_set(f, ACGP_ERROR_ARGUMENT,
                      "the index %" PRId64 " is out of range; the rows are 0 to %" PRId64, sorted[i],
                      p->rows.count - 1);
        if (i && sorted[i] == sorted[i - 1])
            fault_set(f, ACGP_ERROR_ARGUMENT, "the index %" PRId64 " is given twice", sorted[i]);
    }
    if (count == p->rows.count)
        fault_set(f, ACGP_ERROR_ARGUMENT, "that would remove all the rows; add the new ones first");
    return sorted;
}

acgp_status acgp_posterior_remove_rows(acgp_posterior *handle, int64_t count, const int64_t *index) {
    if (!handle_enter(handle, 0, false))
        return handle_status(handle);
    posterior *p = handle->posterior;
    int64_t *removed = checked_positions(p, count, index);
    acgp_status status = removed && !posterior_status(p)
                             ? change(handle, posterior_rows_without(p, removed, count),
                                      (conditioning){CHANGE_REMOVED, removed, count})
                             : context_leave(p->context);
    free(removed);
    return status;
}
