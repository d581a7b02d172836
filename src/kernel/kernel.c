#include "kernel/kernel.h"

#include "core/data.h"

#include <stdlib.h>
#include <string.h>

#define NAME(kind, name, ...) name,
const char *const term_names[TERM_KINDS] = {ALL_TERMS(NAME)};
#define ROUGHNESS(kind, name, distance, alpha, smoothness, smoother) {smoothness, TERM_##smoother},
const roughness term_roughness[TERM_KINDS] = {ALL_TERMS(ROUGHNESS)};
const char *const field_names[FIELDS] = {"variance", "lengthscale", "period", "alpha", "offset", "columns"};

bool term_has(term_kind kind, field which) {
    switch (which) {
    case FIELD_VARIANCE:
        return true;
    case FIELD_PERIOD:
        return term_is_periodic(kind);
    case FIELD_ALPHA:
        return term_has_alpha(kind);
    case FIELD_OFFSET:
        return term_distance(kind) == DISTANCE_DOT;
    default:
        return term_decays(kind) || term_distance(kind) == DISTANCE_DOT;
    }
}

int term_axis_count(const term *t, int inputs) {
    if (!term_has(t->kind, FIELD_COLUMNS))
        return 0;
    return t->fields[FIELD_COLUMNS].count ? t->fields[FIELD_COLUMNS].count : inputs;
}

double term_value(const term *t, field which, int d) {
    const numbers *given = &t->fields[which];
    if (given->count)
        return given->at[given->count == 1 ? 0 : d];
    return which == FIELD_COLUMNS ? d + 1 : which != FIELD_OFFSET;
}

static const char *complaint(field which, double value) {
    if (which == FIELD_COLUMNS)
        return value >= 1 && value <= MAX_INPUTS && value == floor(value)
                   ? NULL
                   : "an input's number, counted from 1";
    if (which == FIELD_OFFSET)
        return isfinite(value) ? NULL : "a finite number";
    return value > 0 && isnormal(value) ? NULL : "a positive, finite number";
}

bool term_set(term *t, field which, int count, const double *values, fault *f) {
    const char *name = field_names[which], *owner = term_names[t->kind];
    int most = which == FIELD_VARIANCE || which == FIELD_ALPHA ? 1 : MAX_INPUTS;
    if (!term_has(t->kind, which))
        fault_set(f, ACGP_ERROR_ARGUMENT, "the kernel %s has no %s; leave it out", owner, name);
    if (count < 1 || count > most)
        fault_set(f, ACGP_ERROR_ARGUMENT, "the %s of %s has %d values; give at least 1 and at most %d", name,
                  owner, count, most);
    for (int i = 0; i < count && !f->status; i++)
        if (complaint(which, values[i]))
            fault_set(f, ACGP_ERROR_ARGUMENT, "the %s of %s is %g; give %s", name, owner, values[i],
                      complaint(which, values[i]));
    double *copy = f->status ? NULL : host_copy(f, values, count, sizeof *values);
    if (!copy)
        return false;
    free(t->fields[which].at);
    t->fields[which] = (numbers){count, copy};
    return true;
}

bool kernel_is_custom(const kernel *k) {
    for (int i = 0; i < k->term_count; i++)
        if (term_distance(k->terms[i].kind) == DISTANCE_CUSTOM)
            return true;
    return false;
}

static double node_variance(const kernel *k, const node *n) {
    if (n->kind == NODE_TERM)
        return term_value(&k->terms[n->first_term], FIELD_VARIANCE, 0);
    double left = node_variance(k, &k->nodes[n->left]), right = node_variance(k, &k->nodes[n->right]);
    return n->kind == NODE_SUM ? left + right : left * right;
}

double kernel_variance(const kernel *k) {
    return node_variance(k, &k->nodes[k->node_count - 1]);
}

double kernel_cofactor(const kernel *k, int index) {
    double product = 1;
    for (const node *n = k->nodes; n < k->nodes + k->node_count; n++)
        if (n->kind == NODE_PRODUCT && n->first_term <= index && index < n->end_term)
            product *= node_variance(k, &k->nodes[index < k->nodes[n->left].end_term ? n->right : n->left]);
    return product;
}

bool kernel_adds(const kernel *k, int index) {
    for (const node *n = k->nodes; n < k->nodes + k->node_count; n++)
        if (n->kind == NODE_SUM && n->first_term <= index && index < n->end_term)
            return true;
    return false;
}

bool kernel_fits(const kernel *k, int inputs, fault *f) {
    for (const term *t = k->terms; t < k->terms + k->term_count; t++) {
        int axes = term_axis_count(t, inputs);
        if (t->named)
            fault_set(f, ACGP_ERROR_ARGUMENT,
                      "%s names its columns, which cannot be looked up here; give their numbers",
                      term_names[t->kind]);
        for (int which = 0; which < FIELDS; which++)
            if (t->fields[which].count > 1 && t->fields[which].count != axes)
                fault_set(f, ACGP_ERROR_ARGUMENT,
                          "the %s of %s has %d values for %d inputs; give one, or one per input",
                          field_names[which], term_names[t->kind], t->fields[which].count, axes);
        for (int d = 0; d < axes; d++)
            if (term_value(t, FIELD_COLUMNS, d) > inputs)
                fault_set(f, ACGP_ERROR_ARGUMENT,
                          "%s uses column %g, but the data has %d inputs; choose among those",
                          term_names[t->kind], term_value(t, FIELD_COLUMNS, d), inputs);
    }
    return !f->status;
}

bool kernel_copy(kernel *to, const kernel *from, fault *f) {
    *to = *from;
    for (term *t = to->terms; t < to->terms + to->term_count; t++) {
        for (numbers *list = t->fields; list < t->fields + FIELDS; list++)
            list->at = list->count ? host_copy(f, list->at, list->count, sizeof(double)) : NULL;
        t->named = t->named ? host_copy(f, t->named, t->named_size, 1) : NULL;
    }
    return !f->status;
}

void kernel_free(kernel *k) {
    for (int i = 0; i < k->term_count; i++) {
        for (int which = 0; which < FIELDS; which++)
            free(k->terms[i].fields[which].at);
        free(k->terms[i].named);
    }
    memset(k, 0, sizeof *k);
}
