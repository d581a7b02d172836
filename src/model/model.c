#include "model/model.h"

#include "gp/kernel/parameters.h"

#include <stdlib.h>

static const char no_findings[] = "";

acgp_model *model_create(acgp_context *context, posterior *p) {
    acgp_model *model = p ? host_alloc(&context->fault, 1, sizeof *model) : NULL;
    member *members =
        model ? host_copy(&context->fault, &(member){p, {.weight = 1}}, 1, sizeof *members) : NULL;
    if (!members) {
        posterior_destroy(p);
        free(model);
        return NULL;
    }
    *model = (acgp_model){context, members, p, &plain_observation,
                          .info = {.inputs = p->inputs,
                                   .reason = model->reason,
                                   .members = 1,
                                   .gaussian = 1,
                                   .time_input = -1,
                                   .findings = no_findings}};
    return model;
}

void model_forget_verdicts(acgp_model *model) {
    for (struct model_verdict *next; model->verdicts; model->verdicts = next) {
        next = model->verdicts->next;
        free(model->verdicts);
    }
}

acgp_data model_given_rows(const acgp_model *model, posterior_rows rows) {
    acgp_data view = posterior_rows_view(model->posterior, rows);
    if (rows.raw_targets) {
        view.y.values = rows.raw_targets;
        view.noise.values = model->info.exposed ? rows.raw_targets + rows.count : NULL;
        view.has_exposure = model->info.exposed;
    }
    return view;
}

predictive_part model_part_of_row(const acgp_model *model, int index, int64_t row, gaussian predicted) {
    const posterior *p = model_member(model, index);
    if (model_is_censored(model, row))
        predicted.variance = fmax(p->prior->noise, predicted.variance - posterior_own_noise(p)[row]);
    return (predictive_part){model->members[index].about.weight, left_out_gaussian(p, row, predicted)};
}

/* Counts that are all 0 leave room for one. */
double model_largest(const acgp_model *model, const int64_t *rows, int64_t count) {
    double largest = 0, exposure = 0;
    for (int64_t i = 0; i < count; i++) {
        int64_t row = rows ? rows[i] : i;
        largest = fmax(largest, model_target(model, row) / posterior_exposure(model->posterior, row));
        exposure += posterior_exposure(model->posterior, row) / (double)count;
    }
    return largest > 0 ? largest : 1 / exposure;
}

double model_bend(acgp_model *model) {
    if (model->bend_ratio && !model->largest)
        model->largest = model_largest(model, NULL, model->posterior->rows.count);
    return model->bend_ratio * model->largest;
}

/* A square root has no slope at 0. There a target is taken to have been rounded, from half way to the least
 * positive one. */
static double log_jacobian(const acgp_model *model, int target) {
    const double *y = data_with_target(&model->posterior->source, target).y.values;
    affine units = posterior_units(model->posterior, target);
    double least = INFINITY, sum = 0, negligible = 1e-12 * fabs(units.offset);
    for (int64_t i = 0; i < model->posterior->rows.count; i++)
        least = units.scale * y[i] + units.offset > negligible
                    ? fmin(least, units.scale * y[i] + units.offset)
                    : least;
    least = !model->observation->floored ? -INFINITY : isfinite(least) ? least / 2 : 1;
    for (int64_t i = 0; i < model->posterior->rows.count; i++)
        sum -= model_is_censored(model, i)
                   ? 0
                   : log(model->observation->slope(fmax(units.scale * y[i] + units.offset, least)));
    return sum;
}

double model_lml_shift(const acgp_model *model) {
    double shift = 0;
    for (int t = 0; t < model->posterior->rows.extra_count; t++)
        shift -= (double)model->posterior->rows.count * log(model->posterior->units[t].scale);
    for (int t = 0; model->observation->kind && t <= model->posterior->rows.extra_count; t++)
        shift += log_jacobian(model, t);
    return shift;
}

double model_lml_under(const acgp_model *model, const observation *transform) {
    acgp_model transformed = *model;
    transformed.observation = transform;
    return model->info.lml + model_lml_shift(&transformed) - model_lml_shift(model);
}

acgp_status acgp_model_release_memory(acgp_model *model) {
    if (!model)
        return ACGP_ERROR_ARGUMENT;
    for (int m = 0; m < model->info.members && !model->context->entered;
         m++) /* from a callback, the next call fails */
        posterior_release(model_member(model, m));
    if (model->varying.posterior && !model->context->entered)
        posterior_release(model->varying.posterior);
    return acgp_context_release_memory(model->context);
}

void acgp_model_destroy(acgp_model *model) {
    if (!model)
        return;
    for (int m = 0; m < model->info.members; m++) {
        posterior_destroy(model_member(model, m));
        free((char *)model->members[m].about.kernel);
    }
    free(model->members);
    posterior_destroy(model->varying.posterior);
    free(model->varying.of_rows);
    free(model->varying.kernel);
    if (model->info.findings != no_findings)
        free((char *)model->info.findings);
    free(model->schema.bytes);
    free(model->parameters);
    free(model->errors);
    free(model->extent);
    free(model->effects.at);
    free(model->names);
    free(model->component_names);
    free(model->picture);
    free(model->columns);
    model_forget_verdicts(model);
    free(model->notes.at);
    free(model->adjustments.at);
    free(model);
}

const acgp_model_info *acgp_model_describe(const acgp_model *model) {
    return model ? &model->info : NULL;
}

const acgp_parameter *acgp_model_parameter(const acgp_model *model, int index) {
    return model ? parameters_entry(model->parameters, index) : NULL;
}

const acgp_effect *acgp_model_effect(const acgp_model *model, int index) {
    return model && index >= 0 && index < model->effects.count ? &model->effects.at[index] : NULL;
}

const acgp_member *acgp_model_member(const acgp_model *model, int index) {
    return model && index >= 0 && index < model->info.members ? &model->members[index].about : NULL;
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
    model->largest = target == model->posterior->target ? model->largest : 0;
    for (int m = 0; m < model->info.members; m++)
        posterior_select(model_member(model, m), target);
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
    return model && target >= 0 && target < model->info.targets
               ? posterior_units(model->posterior, target).scale
               : NAN;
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

void model_refresh(acgp_model *model) {
    const posterior *p = model->posterior;
    acgp_model_info *info = &model->info;
    free(model->extent);
    model->extent = NULL;
    model->largest = 0;
    model_forget_verdicts(model);
    info->targets = p->targets;
    info->rows_factored = p->rows.count;
    info->row_index = p->rows.index;
    info->method = p->solver->table->method;
    info->neighbours = info->method == ACGP_METHOD_NEIGHBOURS ? p->neighbours : 0;
    info->head_rank = p->inducing_count;
    info->iterations = p->iterations;
    info->lml = p->lml + model_lml_shift(model);
}

void member_describe(member *m) {
    const acgp_prior *prior = m->posterior->prior;
    m->about.kernel = kernel_format(&prior->kernel, &prior->context->fault);
    m->about.noise = prior->noise;
    m->about.mean = prior->mean;
}

void model_describe(acgp_model *model, const int *at_bound) {
    const acgp_prior *prior = model->posterior->prior;
    model_refresh(model);
    member_describe(model->members);
    model->info.kernel = model->members->about.kernel;
    model->info.noise = prior->noise;
    model->info.mean = prior->mean;
    model->info.likelihood = prior->likelihood ? prior->likelihood->kind : ACGP_LIKELIHOOD_GAUSSIAN;
    model->info.gaussian = model_is_gaussian(model);
    model->parameters =
        parameters_publish(prior, (parameter_extras){.at_bound = at_bound, .standard_errors = model->errors},
                           &model->context->fault);
}
