#include "gp/kernel/parameters.h"

#include "gp/context.h"

#include <string.h>

static void add_group(parameter_layout *layout, int term, field which, int count) {
    layout->groups[layout->group_count++] =
        (parameter_group){.term = term, .field = which, .first = layout->count, .count = count};
    layout->count += count;
}

void parameters_lay_out(const acgp_prior *prior, parameter_layout *layout) {
    layout->group_count = layout->count = 0;
    for (int i = 0; i < prior->kernel.term_count; i++) {
        const term *t = &prior->kernel.terms[i];
        for (int which = 0; which < FIELD_OFFSET; which++)
            if (term_has(t, which))
                add_group(layout, i, which, t->fields[which].count ? t->fields[which].count : 1);
    }
    layout->likelihood = prior->likelihood;
    for (int k = 0; prior->likelihood && k < prior->likelihood->own_count; k++)
        add_group(layout, -1, FIELD_OWN, 1);
    add_group(layout, -1, FIELD_NOISE, 1);
    add_group(layout, -1, FIELD_MEAN, 1);
}

const parameter_group *parameters_group(const parameter_layout *layout, int term, field which) {
    const parameter_group *g = layout->groups;
    while (g->term != term || g->field != which)
        g++;
    return g;
}

const char *parameter_name(const parameter_layout *layout, const parameter_group *group) {
    return group->term >= 0              ? field_names[group->field]
           : group->field == FIELD_OWN   ? layout->likelihood->own[group->first - own_index(layout)].name
           : group->field == FIELD_NOISE ? "noise"
                                         : "mean";
}

const limits *parameter_limits(const acgp_prior *prior, const parameter_layout *layout,
                               const parameter_group *group) {
    return group->term >= 0              ? &prior->term_limits[group->term][group->field]
           : group->field == FIELD_OWN   ? &prior->own_limits[group->first - own_index(layout)]
           : group->field == FIELD_NOISE ? &prior->noise_limits
                                         : &prior->mean_limits;
}

void parameters_get(const acgp_prior *prior, const parameter_layout *layout, double *values) {
    for (const parameter_group *g = layout->groups; g->term >= 0; g++)
        for (int d = 0; d < g->count; d++)
            values[g->first + d] = term_value(&prior->kernel.terms[g->term], g->field, d);
    for (int p = own_index(layout); p < noise_index(layout); p++)
        values[p] = prior->own[p - own_index(layout)];
    values[noise_index(layout)] = prior->noise;
    values[mean_index(layout)] = prior->mean;
}

bool parameters_set(acgp_prior *prior, const parameter_layout *layout, const double *values, fault *f) {
    for (const parameter_group *g = layout->groups; g->term >= 0; g++)
        term_set(&prior->kernel.terms[g->term], g->field, g->count, values + g->first, f);
    for (int p = own_index(layout); p < noise_index(layout); p++) {
        prior->own[p - own_index(layout)] = values[p];
        if (!(values[p] > 0 && isfinite(values[p])))
            fault_set(f, ACGP_ERROR_ARGUMENT, "a parameter of the likelihood is not positive and finite");
    }
    prior->noise = values[noise_index(layout)];
    prior->mean = values[mean_index(layout)];
    if (!isfinite(prior->noise + prior->mean))
        fault_set(f, ACGP_ERROR_ARGUMENT, "the noise or the mean is not finite");
    return !f->status;
}

acgp_parameter *parameters_publish(const acgp_prior *prior, parameter_extras extras, fault *f) {
    const double *gradient = extras.gradient, *errors = extras.errors;
    parameter_layout layout;
    parameters_lay_out(prior, &layout);
    const kernel *k = &prior->kernel;
    size_t columns = 0;
    for (int i = 0; i < k->term_count; i++)
        columns += term_axis_count(&k->terms[i], 0);
    acgp_parameter *list =
        host_alloc(f,
                   (layout.group_count + 1) * sizeof *list + 4 * sizeof(double) * layout.count +
                       (columns + layout.count) * sizeof(int),
                   1);
    if (!list)
        return NULL;
    double *values = (double *)(list + layout.group_count + 1), *gradients = values + layout.count;
    int *sides = (int *)(gradients + 3L * layout.count), *inputs = sides + layout.count;
    parameters_get(prior, &layout, values);
    if (extras.at_bound)
        memcpy(sides, extras.at_bound, layout.count * sizeof *sides);
    if (gradient)
        memcpy(gradients, gradient, layout.count * sizeof *gradients);
    if (errors)
        memcpy(gradients + layout.count, errors, layout.count * sizeof *gradients);
    if (extras.standard_errors)
        memcpy(gradients + 2L * layout.count, extras.standard_errors, layout.count * sizeof *gradients);
    for (int i = 0; i < layout.group_count; i++) {
        const parameter_group *g = &layout.groups[i];
        list[i] = (acgp_parameter){.name = parameter_name(&layout, g),
                                   .kernel = g->term < 0 ? "" : term_names[prior->kernel.terms[g->term].kind],
                                   .term = g->term + 1,
                                   .count = g->count,
                                   .values = values + g->first,
                                   .gradient = gradient ? gradients + g->first : NULL,
                                   .gradient_error = errors ? gradients + layout.count + g->first : NULL,
                                   .at_bound = sides + g->first,
                                   .map = "",
                                   .errors = extras.standard_errors ? gradients + 2L * layout.count + g->first
                                                                    : NULL};
    }
    for (acgp_parameter *p = list; p->term; p++) {
        const term *t = &k->terms[p->term - 1];
        p->input_count = term_axis_count(t, 0);
        p->map = term_map_axes(t) ? field_names[term_frame(t)] : "";
        p->inputs = p > list && p[-1].term == p->term ? p[-1].inputs : inputs;
        for (int d = 0; (p == list || p[-1].term != p->term) && d < p->input_count; d++)
            *inputs++ = term_column(t, d);
    }
    return list;
}

const acgp_parameter *parameters_entry(const acgp_parameter *published, int index) {
    for (int i = 0; published && published[i].name; i++)
        if (i == index)
            return &published[i];
    return NULL;
}

void parameters_remember(parameter_memory *memory, const acgp_prior *prior) {
    parameter_layout layout;
    parameters_lay_out(prior, &layout);
    if (memory->values ||
        (memory->values = host_alloc(&prior->context->fault, layout.count, 2 * sizeof(double))))
        parameters_get(prior, &layout, memory->values);
}

bool parameters_are_remembered(const parameter_memory *memory, const acgp_prior *prior) {
    parameter_layout layout;
    parameters_lay_out(prior, &layout);
    if (!memory->values)
        return false;
    parameters_get(prior, &layout, memory->values + layout.count);
    return !memcmp(memory->values, memory->values + layout.count, layout.count * sizeof(double));
}
