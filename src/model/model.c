#include "model/model.h"

#include "backend/pool.h"
#include "gp/kernel/parameters.h"

#include <stdlib.h>

static const char no_findings[] = "";

static void release_all(acgp_context *context) {
    for (acgp_model *model = context->models; model; model = model->older)
        model_release(model);
}

acgp_model *model_create(acgp_context *context, acgp_prior *prior) {
    acgp_model *model = prior ? host_alloc(&context->fault, 1, sizeof *model) : NULL;
    if (!model) {
        acgp_prior_destroy(prior);
        return NULL;
    }
    model->context = context;
    model->prior = prior;
    model->observation = &plain_observation;
    model->info.reason = model->reason;
    model->info.members = model->info.gaussian = 1;
    model->info.time_input = -1;
    model->info.findings = no_findings;
    model->member.weight = 1;
    model->older = context->models;
    context->models = model;
    context->release_models = release_all;
    return model;
}

void model_rows_free(model_rows rows) {
    free(rows.columns);
    free(rows.index);
    free(rows.extra_targets);
    free(rows.noise_share);
    free(rows.raw_targets);
}

void model_sites_free(model_sites sites) {
    if (sites.classes.of_row)
        model_rows_free(sites.rows);
    free(sites.classes.of_row);
}

void model_forget_verdicts(acgp_model *model) {
    for (struct model_verdict *next; model->verdicts; model->verdicts = next) {
        next = model->verdicts->next;
        free(model->verdicts);
    }
}

void model_settle_nearby(acgp_model *model, model_nearby before, bool keep) {
    model_nearby dropped = keep ? before : model->nearby;
    model->nearby = keep ? model->nearby : before;
    inducing_free(&dropped.inducing);
    free(dropped.residuals);
    model->info.iterations = model->nearby.iterations;
    model->info.head_rank = model->nearby.inducing.count;
    model->info.neighbours = model->nearby.residuals ? 0 : model->nearby.neighbours;
}

acgp_data model_rows_view(const acgp_model *model, model_rows rows) {
    if (!rows.columns)
        return (acgp_data){.context = model->context};
    acgp_data view = data_of_columns(model->context, rows.columns, rows.count, model->info.inputs);
    view.file_row = rows.index;
    view.noise_share = rows.noise_share;
    data_add_columns(&view, rows.extra_targets, rows.extra_count);
    return view;
}

acgp_data model_given_rows(const acgp_model *model, model_rows rows) {
    acgp_data view = model_rows_view(model, rows);
    if (rows.raw_targets) {
        view.y.values = rows.raw_targets;
        view.noise.values = model->info.exposed ? rows.raw_targets + rows.count : NULL;
        view.has_exposure = model->info.exposed;
    }
    return view;
}

predictive_part model_part_of_row(const acgp_model *model, int index, int64_t row, gaussian predicted) {
    const acgp_model *member = model_member(model, index);
    if (model_is_censored(model, row))
        predicted.variance = fmax(member->prior->noise, predicted.variance - model_own_noise(member)[row]);
    double exposure = model_exposure(member, row);
    gaussian own = member->rows.raw_targets
                       ? (gaussian){predicted.mean + log(exposure),
                                    fmax(0, predicted.variance - model_own_noise(member)[row])}
                       : model_in_own_units(member, predicted.mean, predicted.variance);
    own.bend = predicted.bend * exposure;
    return (predictive_part){member->member.weight, own};
}

/* Counts that are all 0 leave room for one. */
double model_largest(const acgp_model *model, const int64_t *rows, int64_t count) {
    double largest = 0, exposure = 0;
    for (int64_t i = 0; i < count; i++) {
        int64_t row = rows ? rows[i] : i;
        largest = fmax(largest, model_target(model, row) / model_exposure(model, row));
        exposure += model_exposure(model, row) / (double)count;
    }
    return largest > 0 ? largest : 1 / exposure;
}

double model_bend(acgp_model *model) {
    if (model->bend_ratio && !model->largest)
        model->largest = model_largest(model, NULL, model->rows.count);
    return model->bend_ratio * model->largest;
}

model_rows model_rows_create(int64_t count, int inputs, int extra_count, fault *f) {
    return (model_rows){.count = count,
                        .columns = host_alloc(f, count, (inputs + 3) * sizeof(double)),
                        .index = host_alloc(f, count, sizeof(int64_t)),
                        .extra_count = extra_count,
                        .extra_targets =
                            extra_count ? host_alloc(f, count, 2 * sizeof(double) * extra_count) : NULL};
}

/* A square root has no slope at 0. There a target is taken to have been rounded, from half way to the least
 * positive one. */
static double log_jacobian(const acgp_model *model, int target) {
    const double *y = data_with_target(&model->source, target).y.values;
    affine units = model_units(model, target);
    double least = INFINITY, sum = 0, negligible = 1e-12 * fabs(units.offset);
    for (int64_t i = 0; i < model->rows.count; i++)
        least = units.scale * y[i] + units.offset > negligible
                    ? fmin(least, units.scale * y[i] + units.offset)
                    : least;
    least = !model->observation->floored ? -INFINITY : isfinite(least) ? least / 2 : 1;
    for (int64_t i = 0; i < model->rows.count; i++)
        sum -= model_is_censored(model, i)
                   ? 0
                   : log(model->observation->slope(fmax(units.scale * y[i] + units.offset, least)));
    return sum;
}

double model_lml_shift(const acgp_model *model) {
    double shift = 0;
    for (int t = 0; t < model->rows.extra_count; t++)
        shift -= (double)model->rows.count * log(model->units[t].scale);
    for (int t = 0; model->observation->kind && t <= model->rows.extra_count; t++)
        shift += log_jacobian(model, t);
    return shift;
}

void model_drop_anchors(acgp_model *model) {
    covariance_close(&model->covariance);
    pool_give(&model->context->engine, model->anchors);
    model->anchors = NULL;
}

bool model_release(acgp_model *model) {
    model_drop_anchors(model);
    return model->kind && model->kind->release(model);
}

acgp_status acgp_model_release_memory(acgp_model *model) {
    if (!model)
        return ACGP_ERROR_ARGUMENT;
    for (int m = 0; m < model->info.members && !model->context->entered;
         m++) /* from a callback, the next call fails */
        model_release(model_member(model, m));
    if (model->varying.model && !model->context->entered)
        model_release(model->varying.model);
    return acgp_context_release_memory(model->context);
}

bool model_release_others(const acgp_model *model) {
    bool any = false;
    for (acgp_model *other = model->context->models; other; other = other->older)
        any = (other != model && model_release(other)) || any;
    return any;
}

void acgp_model_destroy(acgp_model *model) {
    if (!model)
        return;
    for (int m = 1; m < model->info.members; m++)
        acgp_model_destroy(model_member(model, m));
    free(model->others);
    acgp_model_destroy(model->varying.model);
    free(model->varying.of_rows);
    if (model->info.findings != no_findings)
        free((char *)model->info.findings);
    acgp_model **link = &model->context->models;
    while (*link != model)
        link = &(*link)->older;
    *link = model->older;
    model_release(model);
    acgp_prior_destroy(model->prior);
    model_rows_free(model->rows);
    model_sites_free(model->sites);
    model_settle_nearby(model, (model_nearby){0}, false);
    free(model->schema.bytes);
    free(model->level_counts);
    free((char *)model->info.kernel);
    free(model->parameters);
    free(model->errors);
    free(model->extent);
    free(model->effects);
    free(model->names);
    free(model->component_names);
    free(model->picture);
    free(model->columns);
    model_forget_verdicts(model);
    free(model->notes.at);
    free(model->adjustments.at);
    free(model->units);
    free(model);
}

const acgp_model_info *acgp_model_describe(const acgp_model *model) {
    return model ? &model->info : NULL;
}

const acgp_parameter *acgp_model_parameter(const acgp_model *model, int index) {
    return model ? parameters_entry(model->parameters, index) : NULL;
}

const acgp_effect *acgp_model_effect(const acgp_model *model, int index) {
    return model && index >= 0 && index < model->effect_count ? &model->effects[index] : NULL;
}

const acgp_member *acgp_model_member(const acgp_model *model, int index) {
    return model && index >= 0 && index < model->info.members ? &model_member(model, index)->member : NULL;
}

const acgp_adjustment *acgp_model_adjustment(const acgp_model *model, int index) {
    return model && (size_t)index < model->adjustments.count ? &model->adjustments.at[index] : NULL;
}

acgp_status acgp_model_set_note(acgp_model *model, const char *name, double value) {
    if (model)
        notes_set(&model->notes, name, value, context_begin(model->context));
    return model_status(model);
}

double acgp_model_note(const acgp_model *model, const char *name) {
    return model && name ? notes_get(&model->notes, name) : NAN;
}

void model_select(acgp_model *model, int target) {
    model->largest = target == model->target ? model->largest : 0;
    model->target = target;
    model->chosen = target ? data_with_target(&model->source, target) : model->source;
    model->sites.chosen = target ? data_with_target(&model->sites.source, target) : model->sites.source;
    for (int m = 1; m < model->info.members; m++)
        model_select(model_member(model, m), target);
}

acgp_status acgp_model_select_target(acgp_model *model, int target) {
    if (!model)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(model->context);
    if (target < 0 || target >= model->info.targets)
        return fault_set(f, ACGP_ERROR_ARGUMENT, "the target is %d; give 0 to %d", target,
                         model->info.targets - 1);
    model_select(model, target);
    return ACGP_OK;
}

double acgp_model_target_scale(const acgp_model *model, int target) {
    return model && target >= 0 && target < model->info.targets ? model_units(model, target).scale : NAN;
}

acgp_status acgp_model_set_outcome(acgp_model *model, int64_t evaluations, int converged) {
    if (!model)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(model->context);
    if (evaluations < 0)
        return fault_set(f, ACGP_ERROR_ARGUMENT, "the count of evaluations is negative");
    model->info.evaluations = evaluations;
    model->info.converged = converged != 0;
    return ACGP_OK;
}

void model_point_at(acgp_model *model, model_rows rows) {
    free(model->extent);
    model->extent = NULL;
    model->largest = 0;
    model->rows = rows;
    model->source = model_rows_view(model, rows);
    model->sites = (model_sites){.classes = {rows.count, rows.count}, .rows = rows, .source = model->source};
    model_select(model, 0);
    model->info.targets = 1 + rows.extra_count;
    model->info.rows_factored = rows.count;
    model->info.row_index = rows.index;
}

void model_set_rows(acgp_model *model, model_rows rows) {
    model_release(model);
    model_rows_free(model->rows);
    model_sites_free(model->sites);
    model_forget_verdicts(model);
    model_point_at(model, rows);
}

void model_describe(acgp_model *model, const int *at_bound) {
    model->info.kernel = kernel_format(&model->prior->kernel, &model->context->fault);
    model->info.method = model->kind->method;
    model->info.likelihood =
        model->prior->likelihood ? model->prior->likelihood->kind : ACGP_LIKELIHOOD_GAUSSIAN;
    model->info.gaussian = model_is_gaussian(model);
    model->info.noise = model->prior->noise;
    model->info.mean = model->prior->mean;
    model->member.kernel = model->info.kernel;
    model->member.noise = model->info.noise;
    model->member.mean = model->info.mean;
    model->parameters = parameters_publish(
        model->prior, (parameter_extras){.at_bound = at_bound, .standard_errors = model->errors},
        &model->context->fault);
}

void model_ready(acgp_model *model, bool with_variances) {
    engine *e = &model->context->engine;
    if (!model->covariance.axes) {
        covariance_open(&model->covariance, e, model->prior, model->info.inputs);
        if (!engine_wait(e))
            model_drop_anchors(model);
    }
    if (!e->fault->status)
        model->kind->prepare(model, with_variances);
}

/* A kernel entry costs about 100. */
static double operations_of(const acgp_model *model, int64_t points, bool with_variances) {
    double rows = (double)model->sites.rows.count,
           near = model->nearby.neighbours + model->nearby.inducing.count;
    if (near > 0)
        return (double)points * (near * near * (near / 3 + 50) + (model->nearby.residuals ? 100 * rows : 0));
    return (double)points * rows * (100 + with_variances * rows) +
           (with_variances && !model->prepared) * pow(rows, 3) / 3;
}

engine *model_enter_for(acgp_model *model, const acgp_data *points, bool with_variances, acgp_memory output) {
    context_expect(model->context, output == ACGP_DEVICE ? INFINITY : 0);
    return model_enter(model, points, with_variances);
}

engine *model_enter(acgp_model *model, const acgp_data *points, bool with_variances) {
    context_expect(model->context, prior_expects_device(model->prior, points)
                                       ? INFINITY
                                       : model->info.members *
                                             operations_of(model, points ? points->rows : 0, with_variances));
    engine *e = context_enter(model->context);
    if (!e)
        return NULL;
    if (!points)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT, "the data is NULL");
    else if (points->inputs != model->info.inputs)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT,
                  "the data has %d inputs, and the model %d; give the columns that it was fitted on",
                  points->inputs, model->info.inputs);
    else
        data_check_exposure(points, likelihood_counts(model->prior->likelihood), e->fault);
    model_ready(model, with_variances);
    if (!e->fault->status)
        return e;
    context_leave(model->context);
    return NULL;
}
