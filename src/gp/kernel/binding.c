#include "gp/kernel/binding.h"

#include "base/text.h"
#include "gp/context.h"
#include "gp/kernel/maps.h"

#include <stdlib.h>
#include <string.h>

bool binding_is_needed(const acgp_prior *prior) {
    for (int i = 0; i < prior->kernel.term_count; i++)
        if (term_is_named(&prior->kernel.terms[i]) || term_map_axes(&prior->kernel.terms[i]) ||
            prior->kernel.terms[i].timed)
            return true;
    return kernel_trend(&prior->kernel) >= 0;
}

static void look_up(term *t, field which, const acgp_data *data, fault *f) {
    column_names *named = &t->named[which];
    double *columns = NULL;
    size_t count = 0, capacity = 0;
    for (const char *at = named->at; at < named->at + named->size && !f->status; at += strlen(at) + 1) {
        const char *end;
        int inputs = 1;
        if (*at == 'N' && !data->find)
            fault_set(f, ACGP_ERROR_ARGUMENT,
                      "the kernel names the column \"%.80s\", and the data has no names; give numbers",
                      at + 1);
        double first = *at == '#' || !data->find ? text_to_number(at + 1, &end)
                                                 : 1 + data->find(data, at + 1, &inputs, f);
        for (int i = 0;
             i < inputs && !f->status && host_reserve(f, &columns, &capacity, count + 1, sizeof *columns);
             i++)
            columns[count++] = first + i;
    }
    if (!f->status)
        term_set(t, which, (int)min64((int64_t)count, INT32_MAX), columns, f);
    free(columns);
    free(named->at);
    *named = (column_names){0};
}

static bool uses_a_date(const term *t, const acgp_data *data) {
    for (int d = 0; d < term_axis_count(t, data->inputs); d++)
        if (term_column(t, d) < data->inputs && data->is_date(data, term_column(t, d)))
            return true;
    return false;
}

static bool has_values_for(const term *t, int inputs) {
    for (int which = 0; which < FIELD_COLUMNS; which++)
        if (t->fields[which].count == inputs)
            return true;
    return false;
}

static void leave_out_trend(kernel *k, int inputs, fault *f) {
    const term *trend = &k->terms[kernel_trend(k)];
    double *others = host_alloc(f, inputs, sizeof *others);
    int count = 0;
    for (int d = 0; others && d < term_axis_count(trend, inputs); d++)
        others[term_column(trend, d)] = -1;
    for (int d = 0; others && d < inputs; d++)
        if (others[d] == 0)
            others[count++] = d + 1;
    for (term *t = k->terms; count && t < k->terms + k->term_count; t++)
        if (term_has(t, FIELD_COLUMNS) && !term_axis_count(t, 0) && !has_values_for(t, inputs))
            term_set(t, FIELD_COLUMNS, count, others, f);
    free(others);
}

void binding_apply(acgp_prior *prior, const acgp_data *data) {
    for (int i = 0; prior && i < prior->kernel.term_count; i++) {
        fault *f = &prior->context->fault;
        term *t = &prior->kernel.terms[i];
        for (int which = FIELD_COLUMNS; which < FIELDS; which++)
            if (t->named[which].at)
                look_up(t, which, data, f);
        if (term_map_axes(t) && !f->status)
            maps_check_columns(t, data, f);
        if (t->timed && data->is_date && !f->status && !uses_a_date(t, data))
            fault_warn(
                f, "%s has a duration, which is taken as seconds, but %s; give it in the column's own unit",
                term_names[t->kind],
                data->standardized ? "the columns are standardised" : "none of its columns is a date");
    }
    if (prior && kernel_trend(&prior->kernel) >= 0 &&
        kernel_fits(&prior->kernel, data->inputs, &prior->context->fault))
        leave_out_trend(&prior->kernel, data->inputs, &prior->context->fault);
}
