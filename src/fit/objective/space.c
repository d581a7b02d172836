#include "fit/objective/space.h"

#include "base/statistics.h"
#include "fit/rows/defaults.h"

#include <stdlib.h>
#include <string.h>

/* As factors: the least and the most of one move, and of all of them together. */
static const double bound_least_move = 10, bound_most_move = 1e3, bound_most_travel = 1e6;
/* As a share of the target's variance: the first jitter, and the noise past which the kernel is to blame.
 * Each try takes the step. */
static const double jitter_least = 1e-10, jitter_most = 1e4, jitter_step = 10;

struct point_list {
    struct point_list *next;
    double x[];
};

static parameter describe(const space *s, const acgp_prior *prior, const acgp_prior *asked,
                          const parameter_group *g, int axis) {
    parameter row = {.role = g->field,
                     .term = g->term,
                     .input = -1,
                     .siblings = g->count,
                     .given = g->field == FIELD_NOISE && asked->noise_given,
                     .bounded = parameter_limits(prior, &s->layout, g)->bounded,
                     .unit = g->field == FIELD_MEAN    ? s->deviation
                             : g->field == FIELD_ANGLE ? 180 / M_PI
                                                       : 0};
    if (g->field >= FIELDS)
        return row;
    const term *t = &prior->kernel.terms[g->term];
    row.given = asked->kernel.terms[g->term].fields[g->field].count > 0;
    if (g->field == FIELD_LENGTHSCALE || g->field == FIELD_PERIOD) {
        row.input = term_column(t, axis);
        row.input_unit = term_unit(t, axis);
    }
    return row;
}

static double coordinate_of(const parameter *row, double value) {
    return row->unit ? value / row->unit : log(value);
}

/* From a start and bounds in the user's units. */
static void place(space *s, int p) {
    parameter *row = &s->at[p];
    row->value = space_clamp(s, p, s->start[p]);
    bool fixed = !space_is_free(s, p);
    s->start[p] = fixed ? 0 : fmax(coordinate_of(row, row->value), row->unit ? -INFINITY : -700);
    s->lower[p] = fixed ? 0 : coordinate_of(row, s->lower[p]);
    s->upper[p] = fixed ? 0 : coordinate_of(row, s->upper[p]);
    bool stays = row->bounded ||
                 (row->role == FIELD_OWN && !s->layout.likelihood->own[p - own_index(&s->layout)].relative);
    row->default_lower = stays ? NAN : s->lower[p];
    row->default_upper = stays ? NAN : s->upper[p];
}

/* One length scale for several axes goes by the root mean square of their deviations. A map's two share the
 * first one's. */
static double unit_of_scale(const term *t, const parameter_group *g, int axis, const data_scales *scales) {
    int axes = g->count == 1 ? term_axis_count(t, scales->inputs) : 1;
    double squares = 0;
    for (int d = axis; d < axis + axes; d++)
        squares +=
            square(term_unit(t, d) * scales->deviation[term_column(t, d < term_map_axes(t) ? 0 : d)]) / axes;
    return sqrt(squares);
}

/* A parameter with a hyperprior of its own starts at its median, unless it was given. */
static void believe(space *s, const acgp_prior *prior, const parameter_group *g, const data_scales *scales,
                    bool with_hyperprior) {
    hyperprior own = parameter_limits(prior, &s->layout, g)->hyperprior,
               *b = &s->hyperpriors[g - s->layout.groups];
    *b = !space_is_free(s, g->first)         ? (hyperprior){0}
         : own.width > 0 || !with_hyperprior ? own
                                             : defaults_hyperprior(prior, g, scales);
    for (int axis = 0, p = g->first; axis < g->count; axis++, p++) {
        const term *t = &prior->kernel.terms[max64(0, g->term)];
        bool is_length = g->field == FIELD_LENGTHSCALE;
        double natural = is_length ? unit_of_scale(t, g, axis, scales) : square(s->deviation),
               unit = b->relative ? natural : 1;
        s->at[p].centre = !is_length ? NAN : term_is_periodic(t->kind) ? 0 : log(natural);
        s->at[p].median = b->width > 0 ? log(b->median * unit) : NAN;
        if (b->width > 0 && own.width > 0 && !s->at[p].given)
            s->start[p] = space_clamp(s, p, s->at[p].median);
    }
}

void space_open(space *s, const acgp_prior *prior, const acgp_prior *asked, const data_scales *scales,
                bool with_hyperprior) {
    *s = (space){.fault = &prior->context->fault, .deviation = scales->deviation[scales->inputs]};
    parameters_lay_out(prior, &s->layout);
    s->count = s->layout.count;
    s->noise = noise_index(&s->layout);
    s->mean = mean_index(&s->layout);
    s->at = host_alloc(s->fault, s->count, sizeof *s->at + 5 * sizeof(double));
    if (!s->at)
        return;
    s->lower = (double *)(s->at + s->count);
    s->upper = s->lower + s->count;
    s->start = s->upper + s->count;
    s->scratch = s->start + s->count;
    s->spare = s->scratch + s->count;
    parameters_get(prior, &s->layout, s->start);
    defaults_bounds(prior, &s->layout, scales, s->lower, s->upper);
    for (const parameter_group *g = s->layout.groups; g < s->layout.groups + s->layout.group_count; g++) {
        for (int axis = 0; axis < g->count; axis++) {
            s->at[g->first + axis] = describe(s, prior, asked, g, axis);
            place(s, g->first + axis);
        }
        believe(s, prior, g, scales, with_hyperprior);
    }
}

void space_close(space *s) {
    for (struct point_list *next; s->points; s->points = next) {
        next = s->points->next;
        free(s->points);
    }
    free(s->at);
}

double *space_copy(space *s, const double *x) {
    struct point_list *made = host_alloc(s->fault, 1, sizeof *made + s->count * sizeof *x);
    if (made) {
        made->next = s->points;
        s->points = made;
    }
    s->fault->final = s->fault->final || !made;
    return memmove(made ? made->x : s->spare, x, s->count * sizeof *x);
}

double space_value(const space *s, const double *x, int p) {
    if (s->at[p].role == FIELD_ANGLE && isinf(s->lower[p])) /* half a turn changes nothing */
        return (x[p] - M_PI * floor(x[p] / M_PI)) * s->at[p].unit;
    return !space_is_free(s, p) ? s->at[p].value : s->at[p].unit ? x[p] * s->at[p].unit : exp(x[p]);
}

bool space_apply(const space *s, const double *x, acgp_prior *prior) {
    for (int p = 0; p < s->count; p++)
        s->scratch[p] = space_value(s, x, p);
    return parameters_set(prior, &s->layout, s->scratch, s->fault);
}

int space_side(const space *s, const double *x, int p) {
    if (!space_is_free(s, p))
        return 0;
    return x[p] <= s->lower[p] + 1e-9 ? -1 : x[p] >= s->upper[p] - 1e-9;
}

bool space_is_spent(const space *s, int p) {
    return s->at[p].travel > log(bound_most_travel) - 1e-9;
}

bool space_widen(space *s, int p, int side, double most) {
    parameter *row = &s->at[p];
    double *bound = side < 0 ? &s->lower[p] : &s->upper[p],
           *own = side < 0 ? &row->default_lower : &row->default_upper;
    if (*bound != *own || space_is_spent(s, p) || !(most >= bound_least_move))
        return false;
    double move = fmin(log(fmin(bound_most_move, most)), log(bound_most_travel) - row->travel);
    *bound = *own += side * move;
    row->travel += move;
    return true;
}

bool space_has_widened(const space *s) {
    for (int p = 0; p < s->count; p++)
        if (s->at[p].travel > 0)
            return true;
    return false;
}

bool space_raise_noise(space *s, double *x) {
    int p = s->noise;
    double before = space_value(s, x, p),
           noise = fmax(jitter_step * before, jitter_least * s->deviation * s->deviation);
    if (noise > jitter_most * s->deviation * s->deviation)
        fault_set(s->fault, ACGP_ERROR_NOT_POSITIVE_DEFINITE,
                  "the fit cannot start: no noise makes this kernel's matrix positive definite; give "
                  "parameters nearer to the data's scale, or none");
    if (s->fault->status)
        return false;
    if (space_is_free(s, p) && log(noise) <= s->upper[p]) {
        x[p] = log(noise);
    } else {
        s->unjittered_noise = s->jittered ? s->unjittered_noise : before;
        s->jittered = true;
        s->at[p].value = noise;
        s->lower[p] = s->upper[p] = x[p] = 0;
    }
    return true;
}
