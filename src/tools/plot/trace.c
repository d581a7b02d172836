#include "tools/plot/trace.h"

#include "model/cadence.h"

#include <stdlib.h>

enum {
    LINE_POINTS = 1200,
    MOST_CYCLES = 150, /* with more, a cycle has under 8 of those points and 6 pixels */
    ENVELOPE_STEPS = 150,
    ENVELOPE_POINTS = 24
};

static bool is_aliased(const acgp_model *model, double length) {
    const kernel *k = &model->posterior->prior->kernel;
    for (const term *t = k->terms; t < k->terms + k->term_count; t++)
        for (int d = 0; term_is_periodic(t->kind) && d < term_axis_count(t, model->info.inputs); d++)
            if (term_column(t, d) == model->info.time_input &&
                length > MOST_CYCLES * term_value(t, FIELD_PERIOD, d))
                return true;
    return false;
}

static trace allocate(const picture *p, bool is_envelope, int64_t line_points) {
    trace t = {is_envelope ? ENVELOPE_STEPS : line_points, is_envelope ? ENVELOPE_POINTS : 1};
    int64_t size = t.steps * t.each * p->model->info.inputs;
    t.points = t.steps ? host_alloc(p->svg.fault, size + t.steps, sizeof *t.points) : NULL;
    t.x = t.points ? t.points + size : NULL;
    return t;
}

/* From 0 to 1, by the golden ratio, which falls into step with no cycle. */
static double scattered(int64_t k) {
    return fmod((double)k * 0.6180339887498949, 1);
}

static trace trace_grid(const picture *p, ruler along) {
    double length = along.most - along.least;
    trace t = allocate(p, is_aliased(p->model, length), LINE_POINTS);
    for (int64_t i = 0; t.points && i < t.steps; i++) {
        t.x[i] = along.least + length * (double)i / (double)(t.steps - 1);
        for (int64_t k = 0; k < t.each; k++)
            t.points[i * t.each + k] =
                t.x[i] + (t.each > 1 ? (scattered(k) - 0.5) * length / (double)t.steps : 0);
    }
    return t;
}

static trace trace_rows(const picture *p, ruler along) {
    const acgp_model *model = p->model;
    int inputs = model->info.inputs;
    const double *times =
        model->posterior->rows.columns + model->info.time_input * model->posterior->rows.count;
    int64_t *order = cadence_order(times, model->posterior->rows.count, p->svg.fault), first = 0, count = 0;
    for (int64_t i = 0; order && i < model->posterior->rows.count; i++) {
        first += times[i] < along.least;
        count += times[i] >= along.least && times[i] <= along.most;
    }
    trace t = allocate(p, count > LINE_POINTS, count);
    for (int64_t i = 0; order && t.points && i < t.steps; i++) {
        int64_t begin = first + i * count / t.steps, size = first + (i + 1) * count / t.steps - begin;
        t.x[i] = times[order[begin + size / 2]];
        for (int64_t k = 0; k < t.each; k++)
            for (int d = 0; d < inputs; d++)
                t.points[(i * t.each + k) * inputs + d] =
                    picture_input(p, order[begin + (int64_t)(scattered(k) * (double)size)], d);
    }
    free(order);
    return t;
}

trace trace_open(const picture *p, ruler along) {
    return (p->model->info.inputs == 1 ? trace_grid : trace_rows)(p, along);
}

static double extreme(const trace *t, const double *values, int64_t step, double (*pick)(double, double)) {
    double found = values[step * t->each];
    for (int64_t k = 1; k < t->each; k++)
        found = pick(found, values[step * t->each + k]);
    return found;
}

void trace_draw(const trace *t, panel_frame *f, const char *title, double *mean, double *lower,
                double *upper) {
    double highest[ENVELOPE_STEPS];
    for (int64_t i = 0; i < t->steps; i++) {
        if (t->each > 1)
            highest[i] = extreme(t, mean, i, fmax);
        mean[i] = extreme(t, mean, i, fmin);
        ruler_include(&f->y, lower[i] = extreme(t, lower, i, fmin));
        ruler_include(&f->y, upper[i] = extreme(t, upper, i, fmax));
    }
    f->y = ruler_padded(f->y, 0.04);
    panel_open(f, title);
    if (!t->steps)
        return;
    panel_band(f, "band", t->x, lower, upper, t->steps);
    if (t->each > 1)
        panel_band(f, "envelope", t->x, mean, highest, t->steps);
    else
        panel_line(f, "mean", t->x, mean, t->steps);
}
