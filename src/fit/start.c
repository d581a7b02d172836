#include "fit/start.h"

#include "base/statistics.h"

#include <stdlib.h>

/* Scales settle long before this many rows. */
enum { MEASURED_ROWS = 1 << 16 };

/* A few wild values must not set an input's scale. This spoils the values, and returns their spacing. */
static double tame(double *values, int64_t count, spread *found) {
    int64_t tail = count < 10 ? 0 : 1 + count / 50, gaps = 0;
    sort_ascending(values, count);
    spread inner = spread_of(values + tail, count - 2 * tail);
    if (inner.deviation > 0 && 3 * inner.deviation < found->deviation)
        *found = inner;
    for (int64_t i = 1; i < count; i++) {
        values[gaps] = values[i] - values[i - 1];
        gaps += values[gaps] > 0;
    }
    return gaps ? median_of(values, gaps) : 0;
}

/* This sorts the values. */
static double tied_share(double *values, int64_t count) {
    int64_t ties = 0;
    sort_ascending(values, count);
    for (int64_t i = 1; i < count; i++)
        ties += values[i] == values[i - 1];
    return (double)ties / (double)count;
}

data_scales start_measure(const sample *from, int64_t rows, fault *f) {
    int inputs = from->data.inputs;
    int64_t count = min64(rows, MEASURED_ROWS);
    data_scales scales = {.inputs = inputs, .mean = host_alloc(f, 3 * (size_t)(inputs + 1), sizeof(double))};
    double *columns = host_alloc(f, count, (inputs + 2) * sizeof *columns);
    if (!f->status) {
        data_read(&from->data, from->order, 0, count, columns, f);
        scales.deviation = scales.mean + inputs + 1;
        scales.spacing = scales.deviation + inputs + 1;
    }
    for (int column = 0; column <= inputs && !f->status; column++) {
        spread found = spread_of(columns + column * count, count);
        if (found.deviation > 1e140 || (found.deviation > 0 && found.deviation < 1e-140))
            fault_set(f, ACGP_ERROR_DATA,
                      "column %d has a spread of %g, which is too extreme to fit; rescale it", column + 1,
                      found.deviation);
        if (column < inputs)
            scales.spacing[column] = tame(columns + column * count, count, &found);
        else
            scales.tied_share = tied_share(columns + column * count, count);
        scales.mean[column] = found.mean;
        scales.deviation[column] = found.deviation > 0 ? found.deviation : 1;
    }
    free(columns);
    return scales;
}

/* What suits the data on axis d. */
static double natural_value(const term *t, field which, int d, const data_scales *scales) {
    if (which == FIELD_ALPHA || (which == FIELD_LENGTHSCALE && term_is_periodic(t->kind)))
        return 1;
    if (which == FIELD_VARIANCE)
        return pow(scales->deviation[scales->inputs], 2);
    int column = term_column(t, d);
    if (which == FIELD_OFFSET)
        return scales->mean[column];
    return scales->deviation[column] *
           (which == FIELD_LENGTHSCALE ? sqrt(term_axis_count(t, scales->inputs)) : 1);
}

static void complete_field(term *t, field which, const data_scales *scales, fault *f) {
    if (!term_has(t->kind, which) || t->fields[which].count)
        return;
    int count = which == FIELD_ALPHA ? 1 : term_axis_count(t, scales->inputs);
    double *values = host_alloc(f, count, sizeof *values);
    for (int d = 0; values && d < count; d++)
        values[d] = natural_value(t, which, d, scales);
    if (values)
        term_set(t, which, count, values, f);
    free(values);
}

/* A sum shares its variance between its parts; a product gives it all to the first. */
static void complete_node(kernel *k, const node *n, double variance, const data_scales *scales, fault *f) {
    if (n->kind != NODE_TERM) {
        complete_node(k, &k->nodes[n->left], n->kind == NODE_SUM ? variance / 2 : variance, scales, f);
        complete_node(k, &k->nodes[n->right], n->kind == NODE_SUM ? variance / 2 : 1, scales, f);
        return;
    }
    term *t = &k->terms[n->first_term];
    if (!t->fields[FIELD_VARIANCE].count && !t->fields[FIELD_LENGTHSCALE].count)
        complete_field(t, FIELD_OFFSET, scales, f);
    if (!t->fields[FIELD_VARIANCE].count)
        term_set(t, FIELD_VARIANCE, 1, &variance, f);
    for (int which = FIELD_LENGTHSCALE; which < FIELD_OFFSET; which++)
        complete_field(t, which, scales, f);
}

void start_complete(acgp_prior *prior, const data_scales *scales, bool optimising, fault *f) {
    kernel *k = &prior->kernel;
    double variance = pow(scales->deviation[scales->inputs], 2);
    /* A model that is written out and not optimised means what it means to acgp_lml. */
    bool written_out = !optimising && k->terms[0].fields[FIELD_VARIANCE].count;
    if (!prior->mean_given && !written_out && !prior->mean_function)
        prior->mean = scales->mean[scales->inputs];
    if (!prior->noise_given)
        prior->noise = 0.1 * variance;
    complete_node(k, &k->nodes[k->node_count - 1], variance, scales, f);
}

/* The default range takes in the starting value. */
static void bound(const limits *given, double value, double least, double most, double *lower,
                  double *upper) {
    *lower = given->bounded ? given->lower : fmin(least, value > 0 ? value : least);
    *upper = given->bounded ? given->upper : fmax(most, value);
    if (given->fixed)
        *lower = *upper = value;
}

void start_bounds(const acgp_prior *prior, const parameter_layout *layout, const data_scales *scales,
                  double *lower, double *upper) {
    static const double ranges[FIELD_OFFSET][2] = {{1e-6, 1e5}, {1e-5, 1e4}, {1e-5, 1e3}, {1e-3, 1e4}};
    for (const parameter_group *g = layout->groups; g->field < FIELD_OFFSET; g++) {
        const term *t = &prior->kernel.terms[g->term];
        for (int d = 0; d < g->count; d++) {
            double value = term_value(t, g->field, d), natural = natural_value(t, g->field, d, scales);
            /* Within a product, a variance may be a plain multiplier; one value may serve unlike columns. */
            double other = g->field == FIELD_VARIANCE || g->count == 1 ? value : natural;
            bound(&prior->term_limits[g->term][g->field], value, fmin(natural, other) * ranges[g->field][0],
                  fmax(natural, other) * ranges[g->field][1], lower + g->first + d, upper + g->first + d);
        }
    }
    int noise = noise_index(layout), mean = mean_index(layout);
    double variance = pow(scales->deviation[scales->inputs], 2);
    bound(&prior->noise_limits, prior->noise, 1e-6 * variance, 100 * variance, lower + noise, upper + noise);
    bound(&prior->mean_limits, prior->mean, -INFINITY, INFINITY, lower + mean, upper + mean);
}
