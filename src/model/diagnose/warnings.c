#include "model/diagnose/warnings.h"

#include "base/statistics.h"
#include "model/diagnose/errors.h"
#include "model/verdict.h"

#include <inttypes.h>
#include <stdlib.h>

/* The share by which a period that was given may change. */
static const double period_change = 0.2;

void diagnose_rows(const acgp_model *model, int64_t fetched) {
    const acgp_model_info *info = &model->info;
    if (info->repeats)
        fault_warn(&model->context->fault,
                   "%" PRId64 " of %" PRId64
                   " rows repeat others exactly, target included, and were left out so as not to "
                   "hide the noise; to keep them, fix the noise",
                   info->repeats, fetched);
    if (info->rows_factored + info->repeats < info->rows)
        fault_warn(&model->context->fault,
                   "the model is conditioned on %" PRId64 " of the %" PRId64
                   " rows; more need a higher max_points, more memory or more time%s",
                   info->rows_factored, info->rows,
                   info->method == ACGP_METHOD_NEIGHBOURS ? "" : ", or the method of neighbours");
}

/* To rest on a default bound only means that a parameter no longer matters, unless the data has pressed it as
 * far as it goes. Data without noise always presses on the noise's. */
static void warn_of_bounds(const objective *o, const double *x) {
    const space *s = o->space;
    for (const parameter_group *g = s->layout.groups; g < s->layout.groups + s->layout.group_count; g++) {
        bool given = s->at[g->first].bounded;
        for (int side = g->field == FIELD_NOISE ? 1 : -1; side <= 1; side += 2) {
            int count = 0;
            for (int p = g->first; p < g->first + g->count; p++)
                count += space_side(s, x, p) == side &&
                         (given || (space_is_spent(s, p) && g->field != FIELD_LENGTHSCALE));
            if (count)
                fault_warn(
                    s->fault, "the %s of %s ended at its %s bound (%d of %d); %s",
                    parameter_name(&s->layout, g),
                    g->term < 0 ? "the model" : term_names[o->prior->kernel.terms[g->term].kind],
                    side > 0 ? "upper" : "lower", count, g->count,
                    given ? "widen the bounds if that is not meant"
                          : "the likelihood still rises there, so give wider bounds or try another kernel");
        }
    }
}

/* A period has been left, and not refined, if the cycles have slipped by a whole one over the rows. */
static void warn_of_periods(const objective *o, const double *x) {
    const space *s = o->space;
    const acgp_data *data = o->training->rows.source;
    for (int p = 0; p < s->count; p++) {
        const parameter *row = &s->at[p];
        if (row->role != FIELD_PERIOD || !row->given)
            continue;
        double found = space_value(s, x, p),
               cycles = scales_range(&o->training->scales, row->input) / row->value;
        if (fabs(row->value / found - 1) > fmin(period_change, 1 / cycles))
            fault_warn(s->fault,
                       "the period of term %d has moved from %s to %s; if the first is known, fix %d.period",
                       row->term + 1, data_distance_label(data, row->input, row->value).text,
                       data_distance_label(data, row->input, found).text, row->term + 1);
    }
}

void diagnose(const objective *o, optimum best, acgp_model *model) {
    fault *f = o->engine->fault;
    if (f->status)
        return;
    if (!o->options->inner.is_part)
        diagnose_rows(model, sample_unmerged(&o->training->rows)->data.rows + model->info.repeats);
    if (!best.x || o->options->inner.is_silent)
        return;
    if (o->space->jittered)
        fault_warn(f, "jitter was added to keep the kernel matrix positive definite: the noise is %.3g",
                   model->info.noise);
    if (!o->options->inner.is_chosen) {
        warn_of_bounds(o, best.x);
        warn_of_periods(o, best.x);
    }
    if (o->budget->interrupted_at == 0)
        diagnose_errors(o, model);
    if (f->status == ACGP_ERROR_CANCELLED) /* the model is whole without its review */
        engine_recover(o->engine);
}
