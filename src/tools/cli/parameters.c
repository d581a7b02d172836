#include "tools/cli/parameters.h"

#include "tools/cli/csv.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char intercept[] = "(intercept)";

static const acgp_parameter *listed(listing of, int index) {
    return of.model ? acgp_model_parameter(of.model, index) : acgp_result_parameter(of.result, index);
}

static bool is_per_input(const acgp_parameter *p) {
    return strcmp(p->name, "lengthscale") == 0 || strcmp(p->name, "period") == 0;
}

static void put_term(json *out, listing of, int term, listed_part part) {
    const acgp_parameter *p;
    for (int i = 0; (p = listed(of, i)); i++) {
        const double *values = (const double *[]){p->gradient, p->gradient_error, p->errors}[part];
        if (p->term == term && is_per_input(p))
            json_numbers(out, p->name, values, p->count);
        else if (p->term == term)
            json_number(out, p->name, values[0]);
    }
}

void parameters_put(json *out, listing of, listed_part part) {
    json_open(out, (const char *[]){"gradient", "gradient_error", "errors"}[part], '{');
    put_term(out, of, 1, part);
    put_term(out, of, 0, part);
    json_open(out, "terms", '[');
    const acgp_parameter *p;
    for (int i = 0, term = 1; (p = listed(of, i)); i++) {
        if (p->term != term)
            continue;
        json_open(out, NULL, '{');
        json_string(out, "kernel", p->kernel);
        put_term(out, of, term++, part);
        json_close(out, '}');
    }
    json_close(out, ']');
    json_close(out, '}');
}

static void put_unidentified(json *out, const acgp_model *model) {
    json_open(out, "unidentified", '[');
    const acgp_parameter *p;
    for (int i = 0; (p = acgp_model_parameter(model, i)); i++) {
        char name[32];
        snprintf(name, sizeof name, p->term ? "%d.%s" : "%.0d%s", p->term, p->name);
        for (int d = 0; d < p->count; d++) {
            if (!isinf(p->errors[d]))
                continue;
            json_open(out, NULL, '{');
            json_string(out, "parameter", name);
            json_integer(out, "index", d);
            json_close(out, '}');
        }
    }
    json_close(out, ']');
}

void parameters_put_estimates(json *out, const acgp_model *model, const char *const *names) {
    if (acgp_model_parameter(model, 0)->errors) {
        parameters_put(out, (listing){.model = model}, PART_ERRORS);
        put_unidentified(out, model);
    }
    json_open(out, "trend", '[');
    const acgp_effect *e;
    for (int i = 0; (e = acgp_model_effect(model, i)); i++) {
        json_open(out, NULL, '{');
        json_string(out, "name", e->input < 0 ? intercept : names[e->input]);
        json_number(out, "estimate", e->estimate);
        json_number(out, "error", e->error);
        json_close(out, '}');
    }
    json_close(out, ']');
}

/* Whether the input, or with -1 every one that the term uses, is a date. */
static bool is_date(const acgp_parameter *p, int input, const acgp_input_kind *kinds, int inputs) {
    for (int d = 0; input < 0 && d < (p->input_count ? p->input_count : inputs); d++)
        if (kinds[p->input_count ? p->inputs[d] : d] != ACGP_INPUT_DATE)
            return false;
    return input < 0 || kinds[input] == ACGP_INPUT_DATE;
}

/* The name of a map's axis, or NULL for an input's. */
static const char *map_axis(const acgp_parameter *p, int d) {
    if (strcmp(p->map, "sphere") == 0)
        return d ? NULL : "km";
    return !*p->map ? NULL : !d ? "along" : d == 1 && strcmp(p->kernel, "cosine") != 0 ? "across" : NULL;
}

static void print_parameter(const acgp_parameter *p, const char *const *names, const acgp_input_kind *kinds,
                            int inputs) {
    bool is_length =
        is_per_input(p) && (strcmp(p->name, "period") == 0 || strcmp(p->kernel, "periodic") != 0);
    for (int d = 0; d < p->count; d++) {
        int input = !is_per_input(p) || p->count != (p->input_count ? p->input_count : inputs) ? -1
                    : p->input_count                                                           ? p->inputs[d]
                                                                                               : d;
        double error = p->errors ? p->errors[d] : 0;
        char value[32], margin[40] = "";
        snprintf(value, sizeof value, "%.6g", p->values[d]);
        bool dated = is_length && is_date(p, input, kinds, inputs);
        if (dated)
            acgp_duration_write(p->values[d], value);
        if (error > 0 && isfinite(error)) {
            int used = snprintf(margin, sizeof margin, "+- ");
            snprintf(margin + used, sizeof margin - used, "%.3g", error);
            if (dated)
                acgp_duration_write(strtod(margin + used, NULL), margin + used);
        }
        if (p->term && !d)
            printf("%d.%-12s %-9s", p->term, p->name, p->kernel);
        else
            printf("%-24s", d ? "" : p->name);
        bool labelled = input >= 0 && inputs > 1;
        printf(labelled || *margin ? " %-12s " : " %s", value);
        printf(labelled && p->errors ? "%-13s " : "%s", margin);
        csv_print_name(!labelled ? "" : map_axis(p, d) ? map_axis(p, d) : names[input]);
        if (p->at_bound[d])
            printf("  (at its %s bound)", p->at_bound[d] < 0 ? "lower" : "upper");
        else if (isinf(error))
            fputs("  (not identified)", stdout);
        putchar('\n');
    }
}

/* A trend's own parameters only make it diffuse, and its intercept stands for the mean. */
void parameters_print(job *j, const char *const *names) {
    int inputs = acgp_model_describe(j->model)->inputs;
    acgp_input_kind *kinds = calloc(inputs, sizeof *kinds);
    const acgp_parameter *p;
    const acgp_effect *e = acgp_model_effect(j->model, 0);
    if (!kinds)
        job_fail(j, "out of memory");
    else if (job_check(j, acgp_model_input_kinds(j->model, kinds)))
        for (int i = 0; (p = acgp_model_parameter(j->model, i)); i++)
            if (!e || (strcmp(p->kernel, "trend") != 0 && strcmp(p->name, "mean") != 0))
                print_parameter(p, names, kinds, inputs);
    for (int i = 0; (e = acgp_model_effect(j->model, i)); i++) {
        printf("%-24s %-12.6g +- %-10.3g ", i ? "" : "trend", e->estimate, e->error);
        csv_print_name(e->input < 0 ? intercept : names[e->input]);
        putchar('\n');
    }
    free(kinds);
}
