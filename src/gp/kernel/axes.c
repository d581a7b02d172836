#include "gp/kernel/axes.h"

#include <math.h>

/* In radians: the step of a difference in the angle. And the scale of an axis that is to add nothing. */
static const double angle_step = 1e-6, faint_scale = 1e-9, degree = M_PI / 180;

static coordinate turned(const term *t, double radians) {
    radians += term_value(t, FIELD_ANGLE, 0) * degree;
    return (coordinate){(int)term_value(t, FIELD_ROTATE, 0) - 1, (int)term_value(t, FIELD_ROTATE, 1) - 1,
                        false, cos(radians), sin(radians)};
}

int axes_of_map(const term *t, coordinate out[3]) {
    bool on_sphere = term_frame(t) == FIELD_SPHERE;
    int count = on_sphere ? 3 : term_map_axes(t);
    for (int k = 0; k < count; k++)
        out[k] = !on_sphere ? turned(t, k * M_PI / 2)
                            : (coordinate){(int)term_value(t, FIELD_SPHERE, 0) - 1,
                                           (int)term_value(t, FIELD_SPHERE, 1) - 1,
                                           true,
                                           (k == 0) * SPHERE_RADIUS,
                                           (k == 1) * SPHERE_RADIUS,
                                           (k == 2) * SPHERE_RADIUS};
    return count;
}

bool axes_need_double(const term *t) {
    return term_frame(t) == FIELD_ROTATE && term_is_periodic(t->kind);
}

int axes_made(const term *t) {
    return term_frame(t) == FIELD_SPHERE ? 3 : (axes_need_double(t) ? 3 : 2) * term_map_axes(t);
}

/* A trend's last axis is 1 everywhere, which gives it an intercept. */
int axes_count(const term *t, int inputs) {
    return term_axis_count(t, inputs) - term_map_axes(t) + axes_made(t) + (t->kind == TERM_TREND);
}

/* A cosine is the mean of its axes' own. */
static axis_plan plain(const term *t, int inputs, int place) {
    int summed = term_axis_count(t, inputs) + 2 * (term_frame(t) == FIELD_SPHERE);
    return (axis_plan){{term_column(t, place),
                        1 / (t->kind == TERM_COSINE ? sqrt(summed) : term_value(t, FIELD_LENGTHSCALE, place)),
                        term_is_periodic(t->kind) ? M_PI / term_value(t, FIELD_PERIOD, place)
                                                  : term_value(t, FIELD_OFFSET, place)},
                       .place = place,
                       .share = 1};
}

/* The angle's derivative needs the sum of u v, along times across, which is half that of p^2 - r^2 for the
 * two diagonals. So they carry a part of the distance that is alike in all directions, as p^2 + r^2 = u^2 +
 * v^2. */
static axis_plan turn_radial(const term *t, axis_plan plan, int index) {
    double along = term_value(t, FIELD_LENGTHSCALE, 0), across = term_value(t, FIELD_LENGTHSCALE, 1),
           longest = fmax(along, across);
    plan.for_angle = index > 1;
    if (plan.for_angle) {
        plan.of = turned(t, index == 2 ? M_PI / 4 : -M_PI / 4);
        plan.on.scale = M_SQRT1_2 / longest;
        plan.share = (index == 2 ? -degree : degree) * (pow(longest / along, 2) - pow(longest / across, 2));
    } else {
        plan.share = 1 / (1 - pow(plan.on.scale * longest, -2) / 2);
        plan.on.scale /= sqrt(plan.share);
    }
    return plan;
}

/* Sines have no such identity, so each axis has two faint ones beside it, for a central difference. */
static axis_plan turn_periodic(const term *t, axis_plan plan, int index) {
    int side = index / term_map_axes(t) == 1 ? 1 : -1;
    plan.for_angle = index >= term_map_axes(t);
    if (plan.for_angle) {
        plan.of = turned(t, plan.place * M_PI / 2 + side * angle_step);
        plan.on.scale *= faint_scale;
        plan.share = -side * degree / (4 * angle_step * faint_scale * faint_scale);
    }
    return plan;
}

axis_plan axes_plan(const term *t, int inputs, int index) {
    if (t->kind == TERM_TREND && index == term_axis_count(t, inputs))
        return (axis_plan){{term_column(t, 0), 1e-100, -1e100}};
    if (index >= axes_made(t))
        return plain(t, inputs, index - axes_made(t) + term_map_axes(t));
    coordinate map[3];
    axis_plan plan = plain(t, inputs, index % term_map_axes(t));
    plan.is_made = true;
    int count = axes_of_map(t, map);
    plan.of = map[index % count];
    return term_frame(t) == FIELD_SPHERE
               ? plan
               : (term_is_radial(t->kind) ? turn_radial : turn_periodic)(t, plan, index);
}
