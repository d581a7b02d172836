#include "tools/cli/describe.h"

#include "tools/cli/commands.h"
#include "tools/cli/csv.h"
#include "tools/cli/parameters.h"
#include "tools/cli/verdict.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *side_name(int side) {
    return side < 0 ? "lower" : "upper";
}

static void put_bounds(json *out, const acgp_model *model) {
    json_open(out, "at_bounds", '[');
    const acgp_parameter *p;
    for (int i = 0; (p = acgp_model_parameter(model, i)); i++) {
        char name[32];
        snprintf(name, sizeof name, p->term ? "%d.%s" : "%.0d%s", p->term, p->name);
        for (int d = 0; d < p->count; d++) {
            if (!p->at_bound[d])
                continue;
            json_open(out, NULL, '{');
            json_string(out, "parameter", name);
            json_integer(out, "index", d);
            json_string(out, "bound", side_name(p->at_bound[d]));
            json_close(out, '}');
        }
    }
    json_close(out, ']');
}

static void put_adjustments(json *out, const acgp_model *model) {
    json_open(out, "adjustments", '[');
    const acgp_adjustment *a;
    for (int i = 0; (a = acgp_model_adjustment(model, i)); i++) {
        json_open(out, NULL, '{');
        json_string(out, "name", a->name);
        json_string(out, "quantity", a->quantity);
        json_number(out, "before", a->before);
        json_number(out, "after", a->after);
        json_string(out, "reason", a->reason);
        json_close(out, '}');
    }
    json_close(out, ']');
}

static void print_adjustments(const acgp_model *model) {
    const acgp_adjustment *a;
    for (int i = 0; (a = acgp_model_adjustment(model, i)); i++)
        printf("adjusted  the %s from %.6g to %.6g: %s\n", a->quantity, a->before, a->after, a->reason);
}

static const char *transform_name(const acgp_model_info *info) {
    return (const char *[]){"none", "log", "sqrt"}[info->transform];
}

/* The target's column, if it has classes. */
static const acgp_column *classes_of(job *j) {
    const acgp_column *c = NULL;
    for (int i = 0; job_check(j, acgp_model_column(j->model, i, &c)) && c; i++)
        if (c->role == ACGP_ROLE_TARGET)
            return c->level_count ? c : NULL;
    return NULL;
}

static bool is_likelihoods(const acgp_parameter *p) {
    return !p->term && strcmp(p->name, "noise") != 0 && strcmp(p->name, "mean") != 0;
}

static void put_likelihood(job *j, json *out) {
    const acgp_model_info *info = acgp_model_describe(j->model);
    const acgp_column *classes = classes_of(j);
    const acgp_parameter *p;
    json_string(out, "likelihood", acgp_likelihood_name(info->likelihood));
    for (int i = 0; (p = acgp_model_parameter(j->model, i)); i++)
        if (is_likelihoods(p))
            json_number(out, p->name, *p->values);
    if (classes)
        json_strings(out, "classes", classes->levels, classes->level_count);
    json_boolean(out, "varying_noise", info->varying_noise);
}

static void print_likelihood(job *j) {
    static const char *const links[] = {"", "", "; the parameters are in log odds",
                                        "; the parameters are in logarithms",
                                        "; the parameters are in logarithms"};
    const acgp_model_info *info = acgp_model_describe(j->model);
    const acgp_column *classes = classes_of(j);
    if (info->likelihood)
        printf("model     %s%s%s\n", acgp_likelihood_name(info->likelihood),
               info->exposed ? ", with an exposure" : "", links[info->likelihood]);
    for (int k = 1; classes && k >= 0; k--) {
        fputs(k ? "          the mean is the probability of " : " against ", stdout);
        csv_print_name(classes->levels[k]);
        fputs(k ? "" : "\n", stdout);
    }
    if (info->varying_noise)
        puts("noise     varies with the inputs and the predicted level");
}

static void put_members(json *out, const acgp_model *model) {
    json_open(out, "members", '[');
    const acgp_member *m;
    for (int i = 0; (m = acgp_model_member(model, i)); i++) {
        json_open(out, NULL, '{');
        json_string(out, "kernel", m->kernel);
        json_number(out, "weight", m->weight);
        json_number(out, "noise", m->noise);
        json_number(out, "mean", m->mean);
        json_boolean(out, "drawn", m->drawn);
        json_close(out, '}');
    }
    json_close(out, ']');
}

/* As flags that give each again. */
static void print_members(const acgp_model *model) {
    const acgp_model_info *info = acgp_model_describe(model);
    const acgp_member *m;
    for (int i = 0; (m = acgp_model_member(model, i)); i++)
        if (!m->drawn)
            printf("%s--kernel '%s' --noise %.17g --mean %.17g --%s %s\n", i ? "          " : "\nkernels   ",
                   m->kernel, m->noise, m->mean, info->likelihood ? "likelihood" : "transform",
                   info->likelihood ? acgp_likelihood_name(info->likelihood) : transform_name(info));
}

/* A sentence a line. */
static void print_findings(const char *text) {
    for (const char *at = text, *end; *at; at = *end ? end + 2 : end) {
        end = strstr(at, ". ") ? strstr(at, ". ") : at + strlen(at);
        printf("%s%.*s\n", at == text ? "found     " : "          ", (int)(end - at) + (*end != '\0'), at);
    }
}

static void print_json(job *j, const char *const *names, bool just_fitted) {
    const acgp_model_info *info = acgp_model_describe(j->model);
    json out = {0};
    json_open(&out, NULL, '{');
    json_number(&out, "lml", info->lml);
    json_integer(&out, "rows", info->rows);
    json_integer(&out, "rows_factored", info->rows_factored);
    json_string(&out, "method", (const char *[]){"auto", "exact", "neighbours", "iterative"}[info->method]);
    json_integer(&out, "iterations", info->iterations);
    json_integer(&out, "head_rank", info->head_rank);
    json_integer(&out, "neighbours", info->neighbours);
    json_string(&out, "kernel", info->kernel);
    json_number(&out, "noise", info->noise);
    json_number(&out, "mean", info->mean);
    json_string(&out, "transform", transform_name(info));
    put_likelihood(j, &out);
    json_string(&out, "findings", info->findings);
    put_members(&out, j->model);
    parameters_put_estimates(&out, j->model, names);
    json_integer(&out, "evaluations", info->evaluations);
    json_boolean(&out, "converged", info->converged);
    json_boolean(&out, "partial", info->partial);
    if (just_fitted) {
        json_number(&out, "seconds", info->seconds);
        json_string(&out, "reason", info->reason);
        json_integer(&out, "repeats", info->repeats);
        json_integer(&out, "filled", acgp_data_filled_cells(j->data));
        put_bounds(&out, j->model);
        put_adjustments(&out, j->model);
        verdict_json(j, &out, "verdict", 0, names);
    }
    if (just_fitted && info->targets > 1) {
        json_open(&out, "verdicts", '[');
        for (int t = 0; t < info->targets; t++)
            verdict_json(j, &out, NULL, t, names);
        json_close(&out, ']');
    }
    json_strings(&out, "inputs", names, info->inputs);
    json_strings(&out, "targets", names + info->inputs, info->targets);
    json_string(&out, "target", names[info->inputs]);
    json_close(&out, '}');
}

static void print_method(const acgp_model_info *info) {
    if (info->method == ACGP_METHOD_ITERATIVE)
        printf("method    iterative, in %d iterations", info->iterations);
    else if (info->method == ACGP_METHOD_NEIGHBOURS)
        printf("method    %d neighbours", info->neighbours);
    else
        fputs("method    exact", stdout);
    printf(info->head_rank ? ", with %d inducing points\n" : "\n", info->head_rank);
}

void describe_model(job *j, bool just_fitted) {
    const acgp_model_info *info = acgp_model_describe(j->model);
    const char *const *names;
    if (!job_check(j, acgp_model_names(j->model, &names)))
        return;
    if (j->json)
        print_json(j, names, just_fitted);
    else if (j->quiet && !just_fitted)
        puts(info->kernel);
    if (j->json || j->quiet)
        return;
    for (int t = 0; t < info->targets; t++) {
        fputs(t ? ", " : "target    ", stdout);
        csv_print_name(names[info->inputs + t]);
    }
    printf("\nlog p(y)  %.10g\nrows      %" PRId64 " %s of %" PRId64 ", with %d inputs\n", info->lml,
           info->rows_factored, info->method == ACGP_METHOD_EXACT ? "factored" : "kept", info->rows,
           info->inputs);
    print_method(info);
    if (*info->reason)
        printf("          %s\n", info->reason);
    printf("fit       %s, %" PRId64 " evaluations",
           info->partial       ? "partial, since it was interrupted"
           : info->converged   ? "converged"
           : info->evaluations ? "not converged"
                               : "not optimised",
           info->evaluations);
    printf(just_fitted ? ", %.3g s\n" : "\n", info->seconds);
    print_findings(info->findings);
    print_likelihood(j);
    if (info->transform && !*info->findings)
        printf("transform %s; the parameters are in its units\n", transform_name(info));
    print_adjustments(j->model);
    for (int t = 0; just_fitted && t < info->targets; t++)
        verdict_print(j, t, names);
    putchar('\n');
    parameters_print(j, names);
    if (*info->findings)
        print_members(j->model);
    else if (!just_fitted)
        printf("\nkernel    %s\n", info->kernel);
}

int command_show(arguments *args) {
    job j;
    if (job_open(&j, args) && job_load(&j))
        describe_model(&j, false);
    return job_close(&j);
}
