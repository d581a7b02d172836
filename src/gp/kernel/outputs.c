/* From a back end's derivatives by its axes to those by the parameters and by the inputs. */
#include "backend/pool.h"
#include "gp/kernel/axes.h"
#include "gp/kernel/covariance.h"

#include <math.h>

static output_owner owner_of(const term *t, const parameter_layout *layout, int index, field which,
                             axis_plan plan) {
    if (!term_has(t, which))
        return (output_owner){0};
    const parameter_group *g = parameters_group(layout, index, which);
    return (output_owner){g->first + (g->count > 1 ? plan.place : 0), plan.share};
}

void covariance_output_owners(const covariance *c, const parameter_layout *layout, output_owner *owners) {
    for (int i = 0; i < c->prior->kernel.term_count && !c->engine->fault->status; i++) {
        const term *t = &c->prior->kernel.terms[i];
        int axes = c->device_terms[i].axis_count;
        owners[0] = owner_of(t, layout, i, FIELD_VARIANCE, (axis_plan){.share = 1});
        for (int d = 0; d < axes; d++) {
            axis_plan plan = axes_plan(t, c->inputs, d);
            owners[1 + d] = owner_of(t, layout, i, plan.for_angle ? FIELD_ANGLE : FIELD_LENGTHSCALE, plan);
            plan.share = !plan.for_angle;
            if (term_is_periodic(t->kind))
                owners[1 + axes + d] = owner_of(t, layout, i, FIELD_PERIOD, plan);
        }
        if (term_has_alpha(t->kind))
            owners[1 + axes] = owner_of(t, layout, i, FIELD_ALPHA, (axis_plan){.share = 1});
        owners += contract_outputs(&c->device_terms[i], BY_PARAMETERS);
    }
}

static int64_t slope_outputs(const covariance *c) {
    return covariance_first_output(c, c->prior->kernel.term_count, BY_INPUTS);
}

double *covariance_take_gradients(const covariance *c, int64_t count) {
    double *sums = pool_take_doubles(c->engine, (slope_outputs(c) + c->inputs) * count);
    engine_shift(c->engine, sums, NULL, 0, (slope_outputs(c) + c->inputs) * count);
    return sums;
}

void covariance_gather_gradients(const covariance *c, double *sums, points x, double scale, double *out) {
    int64_t count = x.count;
    const kernel *k = &c->prior->kernel;
    double *columns = sums + slope_outputs(c) * count;
    for (int i = 0; i < k->term_count; i++) {
        for (int d = 0; d < c->device_terms[i].axis_count; d++, sums += count) {
            axis_plan plan = axes_plan(&k->terms[i], c->inputs, d);
            double *column = columns + plan.on.column * count;
            if (plan.is_made) {
                RUN(c->engine, embed,
                    &(embed_job){plan.of, COORDINATE_BY_EAST, x, sums, columns + plan.of.east * count});
                RUN(c->engine, embed,
                    &(embed_job){plan.of, COORDINATE_BY_NORTH, x, sums, columns + plan.of.north * count});
            } else {
                engine_add(c->engine, column, column, 1, sums, count);
            }
        }
    }
    for (int64_t d = 0; d < c->inputs; d++)
        RUN(c->engine, map,
            &(map_job){.count = count,
                       .out = out + d,
                       .out_stride = c->inputs,
                       .x = columns + d * count,
                       .x_scale = scale,
                       .floor = -INFINITY});
}
