#include "gp/kernel/kernel.h"

#include "gp/data.h"

#include <stdlib.h>
#include <string.h>

#define NAME(kind, name, ...) name,
const char *const term_names[TERM_KINDS] = {ALL_TERMS(NAME)};
#define SMOOTHNESS(kind, name, distance, alpha, smoothness) smoothness,
const double term_smoothness[TERM_KINDS] = {ALL_TERMS(SMOOTHNESS)};
const char *const field_names[FIELDS] = {"variance", "lengthscale", "period", "alpha", "angle",
                                         "offset",   "columns",     "sphere", "rotate"};

bool term_has(const term *t, field which) {
    bool stationary = term_is_radial(t->kind) || term_is_periodic(t->kind),
         dot = term_distance(t->kind) == DISTANCE_DOT;
    switch (which) {
    case FIELD_VARIANCE:
        return true;
    case FIELD_LENGTHSCALE:
        return term_decays(t->kind) || dot;
    case FIELD_PERIOD:
        return term_is_periodic(t->kind);
    case FIELD_ALPHA:
        return term_has_alpha(t->kind);
    case FIELD_ANGLE:
        return term_gives(t, FIELD_ROTATE);
    case FIELD_OFFSET:
        return dot;
    case FIELD_COLUMNS:
        return stationary || dot;
    default:
        return stationary;
    }
}

int term_map_axes(const term *t) {
    return term_frame(t) == FIELD_COLUMNS                            ? 0
           : term_frame(t) == FIELD_ROTATE && t->kind != TERM_COSINE ? 2
                                                                     : 1;
}

int term_axis_count(const term *t, int inputs) {
    int listed = term_map_axes(t) + t->fields[FIELD_COLUMNS].count;
    return !term_has(t, FIELD_COLUMNS) ? 0 : listed ? listed : inputs;
}

double term_value(const term *t, field which, int d) {
    const numbers *given = &t->fields[which];
    if (given->count)
        return given->at[given->count == 1 ? 0 : d];
    return which == FIELD_COLUMNS ? d + 1 : which != FIELD_OFFSET && which != FIELD_ANGLE;
}

int term_column(const term *t, int d) {
    int own = term_map_axes(t);
    return (int)(d >= own ? term_value(t, FIELD_COLUMNS, d - own)
                          : term_value(t, term_frame(t), term_frame(t) == FIELD_SPHERE ? 1 : d)) -
           1;
}

double term_unit(const term *t, int d) {
    return term_frame(t) == FIELD_SPHERE && !d ? SPHERE_RADIUS * M_PI / 180 : 1;
}

bool term_maps(const term *t, int input) {
    return term_map_axes(t) &&
           (term_value(t, term_frame(t), 0) == input + 1 || term_value(t, term_frame(t), 1) == input + 1);
}

static const char *complaint(field which, double value) {
    if (which >= FIELD_COLUMNS)
        return value >= 1 && value <= MAX_INPUTS && value == floor(value)
                   ? NULL
                   : "an input's number, counted from 1";
    if (which == FIELD_OFFSET || which == FIELD_ANGLE)
        return isfinite(value) ? NULL : "a finite number";
    return value > 0 && isnormal(value) ? NULL : "a positive, finite number";
}

bool term_set(term *t, field which, int count, const double *values, fault *f) {
    const char *name = field_names[which], *owner = term_names[t->kind];
    int most = which == FIELD_VARIANCE || which == FIELD_ALPHA || which == FIELD_ANGLE ? 1 : MAX_INPUTS;
    if (which > FIELD_COLUMNS && (count != 2 || values[0] == values[1]))
        fault_set(f, ACGP_ERROR_ARGUMENT, "%s takes two different columns of numbers, the eastward one first",
                  name);
    if (!term_has(t, which) && which != FIELD_ANGLE) /* rotate may follow */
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

int kernel_trend(const kernel *k) {
    for (int i = 0; i < k->term_count; i++)
        if (k->terms[i].kind == TERM_TREND)
            return i;
    return -1;
}

void kernel_mute_trend(kernel *k, fault *f) {
    if (kernel_trend(k) >= 0)
        term_set(&k->terms[kernel_trend(k)], FIELD_VARIANCE, 1, (double[]){1e-200}, f);
}

const term *kernel_map(const kernel *k) {
    for (const term *t = k->terms; t < k->terms + k->term_count; t++)
        if (term_map_axes(t))
            return t;
    return NULL;
}

static double node_variance(const kernel *k, const node *n) {
    if (n->kind == NODE_TERM)
        return k->terms[n->first_term].kind == TERM_TREND
                   ? 0
                   : term_value(&k->terms[n->first_term], FIELD_VARIANCE, 0);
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

static bool is_multiplied(const kernel *k, int index) {
    for (const node *n = k->nodes; n < k->nodes + k->node_count; n++)
        if (n->kind == NODE_PRODUCT && n->first_term <= index && index < n->end_term)
            return true;
    return false;
}

bool kernel_fits(const kernel *k, int inputs, fault *f) {
    for (const term *t = k->terms; t < k->terms + k->term_count; t++) {
        int axes = term_axis_count(t, inputs);
        if (term_is_named(t))
            fault_set(f, ACGP_ERROR_ARGUMENT,
                      "%s names its columns, which cannot be looked up here; give their numbers",
                      term_names[t->kind]);
        for (int which = 0; which < FIELD_COLUMNS; which++)
            if (t->fields[which].count > 1 && t->fields[which].count != axes)
                fault_set(f, ACGP_ERROR_ARGUMENT,
                          "the %s of %s has %d values for %d inputs; give one, or one per input",
                          field_names[which], term_names[t->kind], t->fields[which].count, axes);
        for (const numbers *list = t->fields + FIELD_COLUMNS; list < t->fields + FIELDS; list++)
            for (int d = 0; d < list->count; d++)
                if (list->at[d] > inputs)
                    fault_set(f, ACGP_ERROR_ARGUMENT,
                              "%s uses column %g, but the data has %d inputs; choose among those",
                              term_names[t->kind], list->at[d], inputs);
    }
    for (int i = kernel_trend(k); i >= 0 && i < k->term_count; i++)
        if (k->terms[i].kind == TERM_TREND && (i != kernel_trend(k) || is_multiplied(k, i)))
            fault_set(f, ACGP_ERROR_ARGUMENT, "a kernel may have one trend, which is added to all the rest");
    return !f->status;
}

bool kernel_copy(kernel *to, const kernel *from, fault *f) {
    *to = *from;
    for (term *t = to->terms; t < to->terms + to->term_count; t++) {
        for (numbers *list = t->fields; list < t->fields + FIELDS; list++)
            list->at = list->count ? host_copy(f, list->at, list->count, sizeof(double)) : NULL;
        for (column_names *list = t->named; list < t->named + FIELDS; list++)
            list->at = list->at ? host_copy(f, list->at, list->size, 1) : NULL;
    }
    return !f->status;
}

void kernel_free(kernel *k) {
    for (int i = 0; i < k->term_count; i++) {
        for (int which = 0; which < FIELDS; which++) {
            free(k->terms[i].fields[which].at);
            free(k->terms[i].named[which].at);
        }
    }
    memset(k, 0, sizeof *k);
}
