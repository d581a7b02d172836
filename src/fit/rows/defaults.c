#include "fit/rows/defaults.h"

#include <stdlib.h>

/* The least and the greatest multiple of a natural value, for the variance, a length scale, a period and
 * alpha. They only keep a climb from wandering. */
static const double default_ranges[][2] = {{1e-6, 1e5}, {1e-5, 1e4}, {1e-5, 1e3}, {1e-3, 1e4}};
/* As a share of the target's variance: the prior variance of an effect of one deviation of a covariate. It
 * moves predictions by about a ten-thousandth of the effect's squared error, and costs four of double's
 * digits. */
static const double diffuse_variance = 1e4;

/* What suits the data on axis d. */
static double natural_value(const term *t, field which, int d, const data_scales *scales) {
    if (which == FIELD_ALPHA || (which == FIELD_LENGTHSCALE && term_is_periodic(t->kind)))
        return 1;
    if (which == FIELD_ANGLE)
        return 0;
    if (which == FIELD_VARIANCE)
        return pow(scales->deviation[scales->inputs], 2);
    int column = term_column(t, d);
    if (which == FIELD_OFFSET)
        return scales->mean[column];
    return term_unit(t, d) * scales->deviation[column] *
           (which == FIELD_LENGTHSCALE && t->kind != TERM_TREND ? sqrt(term_axis_count(t, scales->inputs))
                                                                : 1);
}

static void complete_field(term *t, field which, const data_scales *scales, fault *f) {
    if (!term_has(t, which) || t->fields[which].count)
        return;
    int count = which == FIELD_ALPHA || which == FIELD_ANGLE ? 1 : term_axis_count(t, scales->inputs);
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
    variance =
        t->kind == TERM_TREND ? diffuse_variance * natural_value(t, FIELD_VARIANCE, 0, scales) : variance;
    if (!t->fields[FIELD_VARIANCE].count && !t->fields[FIELD_LENGTHSCALE].count)
        complete_field(t, FIELD_OFFSET, scales, f);
    if (!t->fields[FIELD_VARIANCE].count)
        term_set(t, FIELD_VARIANCE, 1, &variance, f);
    for (int which = FIELD_LENGTHSCALE; which < FIELD_OFFSET; which++)
        complete_field(t, which, scales, f);
}

static double own_unit(const acgp_prior *prior, int k, const data_scales *scales) {
    return prior->likelihood->own[k].relative ? scales->deviation[scales->inputs] : 1;
}

void defaults_complete(acgp_prior *prior, const data_scales *scales, bool optimising, fault *f) {
    kernel *k = &prior->kernel;
    double variance = pow(scales->deviation[scales->inputs], 2);
    /* A model that is written out and not optimised means what it means to acgp_lml. */
    bool written_out = !optimising && k->terms[0].fields[FIELD_VARIANCE].count;
    if (!prior->mean_given && !written_out && !prior->mean_function)
        prior->mean = scales->mean[scales->inputs];
    if (!prior->noise_given && !prior->likelihood)
        prior->noise = starting_noise * variance;
    for (int k = 0; prior->likelihood && k < prior->likelihood->own_count; k++)
        if (!prior->own_given[k])
            prior->own[k] = prior->likelihood->own[k].start * own_unit(prior, k, scales);
    complete_node(k, &k->nodes[k->node_count - 1], variance, scales, f);
}

static void report(adjustments *made, adjustment_kind kind, double before, double after, fault *f) {
    if (before != after)
        adjustments_record(made, kind, before, after, f);
}

void defaults_report(const acgp_prior *asked, const acgp_prior *complete, adjustments *made) {
    static const adjustment_kind kinds[] = {[FIELD_VARIANCE] = ADJUST_VARIANCE,
                                            [FIELD_LENGTHSCALE] = ADJUST_LENGTHSCALE,
                                            [FIELD_PERIOD] = ADJUST_PERIOD};
    fault *f = &asked->context->fault;
    for (int i = 0; i < asked->kernel.term_count && !f->status; i++) {
        const term *given = &asked->kernel.terms[i], *own = &complete->kernel.terms[i];
        for (int which = 0; which <= FIELD_PERIOD && own->kind != TERM_TREND; which++)
            for (int d = 0; !given->fields[which].count && d < own->fields[which].count; d++)
                report(made, kinds[which], term_value(given, which, d), term_value(own, which, d), f);
    }
    for (int k = 0; asked->likelihood && k < asked->likelihood->own_count; k++)
        report(made, ADJUST_SCALE, asked->own[k], complete->own[k], f);
    report(made, ADJUST_NOISE, asked->noise, complete->noise, f);
    report(made, ADJUST_MEAN, asked->mean, complete->mean, f);
}

/* The median, the widths of its logarithm, whether it is relative, and the degrees of freedom. The tails are
 * heavy, so that the rows can set an input aside, or show that they have no noise, at little cost. The widths
 * were fitted, by `acgp-bench robustness --rows 200` and `bench/studies.py few-rows`. */
static const hyperprior variance_hyperprior = {1.65, 3, 0, true, 4},
                        scale_hyperprior = {1.65, 1.2, 2, true, 4}, shape_hyperprior = {1, 1.2, 2, false, 4},
                        noise_hyperprior = {0.05, 2.5, 0, true, 4}, own_hyperprior = {1, 2, 0, false, 4};

/* Those were tables of at most so many inputs. The most extreme of D draws from Student's t grows as the
 * freedom's root of D, so more inputs get a width that keeps it where it was. */
static const double fitted_inputs = 32;

/* A rougher term needs a longer scale for the same structure. */
static double stretch_of(term_kind kind) {
    return term_smoothness[kind] < 1 ? M_E : term_smoothness[kind] > 3 ? 1 / scale_hyperprior.median : 1;
}

/* A period or an angle may be anywhere. */
hyperprior defaults_hyperprior(const acgp_prior *prior, const parameter_group *g, const data_scales *scales) {
    const term *t = &prior->kernel.terms[max64(0, g->term)];
    hyperprior b = g->field == FIELD_NOISE   ? noise_hyperprior
                   : g->field == FIELD_ALPHA ? shape_hyperprior
                                             : (hyperprior){0};
    if (g->field == FIELD_VARIANCE) {
        b = variance_hyperprior;
        b.relative =
            !prior->likelihood || prior->likelihood->link == LINK_IDENTITY; /* a link's scale has no unit */
        b.median /= kernel_cofactor(&prior->kernel, g->term);
    }
    if (g->field == FIELD_LENGTHSCALE) {
        b = term_is_periodic(t->kind) ? shape_hyperprior : scale_hyperprior;
        b.median *= b.relative ? stretch_of(t->kind) * sqrt(term_axis_count(t, scales->inputs)) : 1;
        b.width *= pow(fmin(1, fitted_inputs / g->count), 1 / b.freedom);
    }
    if (g->field == FIELD_OWN) {
        parameter_layout layout;
        parameters_lay_out(prior, &layout);
        int k = g->first - own_index(&layout);
        b = own_hyperprior;
        b.median = prior->likelihood->own[k].start * own_unit(prior, k, scales);
    }
    return b;
}

/* The default range takes in the starting value. */
static void bound(const limits *given, double value, double least, double most, double *lower,
                  double *upper) {
    *lower = given->bounded ? given->lower : fmin(least, value > 0 ? value : least);
    *upper = given->bounded ? given->upper : fmax(most, value);
    if (given->fixed)
        *lower = *upper = value;
}

void defaults_bounds(const acgp_prior *prior, const parameter_layout *layout, const data_scales *scales,
                     double *lower, double *upper) {
    static const limits held = {.fixed = true};
    for (const parameter_group *g = layout->groups; g->field < FIELD_OFFSET; g++) {
        const term *t = &prior->kernel.terms[g->term];
        if (g->field == FIELD_ANGLE) {
            bound(&prior->term_limits[g->term][g->field], term_value(t, g->field, 0), -INFINITY, INFINITY,
                  lower + g->first, upper + g->first);
            continue;
        }
        for (int d = 0; d < g->count; d++) {
            double value = term_value(t, g->field, d), natural = natural_value(t, g->field, d, scales);
            /* Within a product, a variance may be a plain multiplier; one value may serve unlike columns. */
            double other = g->field == FIELD_VARIANCE || g->count == 1 ? value : natural;
            bound(t->kind == TERM_TREND ? &held : &prior->term_limits[g->term][g->field], value,
                  fmin(natural, other) * default_ranges[g->field][0],
                  fmax(natural, other) * default_ranges[g->field][1], lower + g->first + d,
                  upper + g->first + d);
        }
    }
    int noise = noise_index(layout), mean = mean_index(layout);
    double variance = pow(scales->deviation[scales->inputs], 2);
    bound(&prior->noise_limits, prior->noise, default_noise_range[0] * variance,
          default_noise_range[1] * variance, lower + noise, upper + noise);
    if (prior->likelihood && prior->noise == 0)
        lower[noise] = upper[noise] = 0;
    for (int k = 0, p = own_index(layout); prior->likelihood && p < noise; k++, p++)
        bound(&prior->own_limits[k], prior->own[k],
              prior->likelihood->own[k].least * own_unit(prior, k, scales),
              prior->likelihood->own[k].most * own_unit(prior, k, scales), lower + p, upper + p);
    /* A trend has an intercept. */
    bound(kernel_trend(&prior->kernel) >= 0 ? &held : &prior->mean_limits, prior->mean, -INFINITY, INFINITY,
          lower + mean, upper + mean);
}
