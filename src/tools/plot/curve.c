/* Along time or a lone input: the rows, the mean and its band, a forecast, and the parts of the kernel's sum.
 */
#include "base/text.h"
#include "model/components.h"
#include "tools/plot/trace.h"

#include <stdlib.h>

enum { MOST_DOTS = 4000, MOST_WHISKERS = 600, HEIGHT = 300, PART_HEIGHT = 110, MOST_PARTS = 8 };

/* Of the rows' range. */
static const double forecast_share = 0.25;
/* Of the model's noise: a row's own that would not show. */
static const double faint_noise = 0.01;

static const column *time_column(const picture *p) {
    const column *c = p->schema.columns;
    for (int input = 0; input < p->model->info.time_input; c++)
        input += column_inputs(c);
    return c;
}

static ruler range_of(const picture *p, ruler rows) {
    ruler r = ruler_padded(rows, 0.01);
    r.most += p->model->info.inputs == 1 ? forecast_share * (r.most - r.least) : 0;
    r.least = isfinite(p->range[0]) ? p->range[0] : r.least;
    r.most = isfinite(p->range[1]) ? p->range[1] : r.most;
    if (!(r.least < r.most))
        fault_set(p->svg.fault, ACGP_ERROR_ARGUMENT, "the range is empty; give its lower end first");
    return r;
}

/* A sample of the rows within the panel. */
typedef struct {
    int64_t count, within;
    bool has_noise;
    int64_t rows[MOST_DOTS];
    double x[MOST_DOTS], y[MOST_DOTS];
} dots;

static void choose_dots(const picture *p, panel_frame *f, dots *d) {
    for (int64_t i = 0; i < p->model->posterior->rows.count; i++) {
        int64_t row = picture_row(p, i);
        double x = picture_input(p, row, p->model->info.time_input);
        if (x < f->x.least || x > f->x.most || d->within++ >= MOST_DOTS)
            continue;
        d->has_noise = d->has_noise || (!p->model->posterior->rows.raw_targets &&
                                        posterior_own_noise(p->model->posterior)[row] >
                                            faint_noise * p->model->posterior->prior->noise);
        d->rows[d->count] = row;
        d->x[d->count] = x;
        ruler_include(&f->y, d->y[d->count++] = picture_target(p, row));
    }
}

static void put_whiskers(const picture *p, const panel_frame *f, const dots *d) {
    const acgp_model *model = p->model;
    words_put(f->svg, "<path class='whisker' d='");
    for (int64_t i = 0; i < min64(d->count, MOST_WHISKERS); i++) {
        gaussian own =
            posterior_in_own_units(model->posterior, strided_get(model->posterior->chosen.y, d->rows[i], 0),
                                   posterior_own_noise(model->posterior)[d->rows[i]]);
        double reach = HALF_WIDTH_95 * sqrt(own.variance);
        words_put(f->svg, "M%.1f %.1fV%.1f", panel_x(f, d->x[i]),
                  panel_y(f, model->observation->unwarp(own.mean - reach)),
                  panel_y(f, model->observation->unwarp(own.mean + reach)));
    }
    words_put(f->svg, "'/>\n");
}

static void shade_forecast(const panel_frame *f, double last) {
    double edge = panel_x(f, last);
    words_put(f->svg, "<rect class='ahead' x='%.1f' y='%.0f' width='%.1f' height='%.0f'/>\n", edge, f->top,
              f->left + f->width - edge, f->height);
}

static void put_whole(picture *p, const trace *t, ruler along, double last, double *values) {
    int64_t count = t->steps * t->each;
    dots *d = host_alloc(p->svg.fault, 1, sizeof *d);
    if (!d)
        return;
    panel_frame f = picture_panel(p, 0, 1, HEIGHT);
    f.x = along;
    f.y = ruler_empty(p->target);
    choose_dots(p, &f, d);
    picture_predict(p, t->points, count, (drawn_values){values, NULL, values + count, values + 2 * count});
    char title[160];
    text_format(title, sizeof title, "%s%s, %s and its 95%% band%s",
                d->count < d->within ? "A sample of the rows" : "The rows",
                d->has_noise ? " with their own noise as bars" : "",
                t->each > 1 ? "the range of the mean" : "the mean",
                d->has_noise ? " without that noise" : "");
    trace_draw(t, &f, title, values, values + count, values + 2 * count);
    if (p->model->info.inputs == 1 && last < along.most) {
        shade_forecast(&f, last);
        svg_text(f.svg, panel_x(&f, last) + 6, f.top + 15, "note", "forecast", 10);
    }
    if (d->has_noise)
        put_whiskers(p, &f, d);
    panel_dots(&f, d->count > 600 ? "dots" : "few", d->x, d->y, d->count);
    p->top += HEIGHT + PANEL_GAP;
    free(d);
}

static void put_parts(picture *p, const trace *t, ruler along, double last, double *values) {
    static const char *const units[] = {"", ", in logarithms", ", in square roots"}, *const links[] = {
                                                                                         "",
                                                                                         ", in logarithms",
                                                                                         ", in log odds"};
    const likelihood *l = p->model->posterior->prior->likelihood;
    int64_t count = t->steps * t->each, parts = components_count(p->model);
    char *names = parts > 1 && parts <= MOST_PARTS && count ? components_names(p->model, NULL) : NULL;
    double *all = names ? host_alloc(p->svg.fault, 2 * count, parts * sizeof *all) : NULL;
    acgp_data points = picture_points(p, t->points, count);
    if (all && !p->svg.fault->status)
        components_predict(p->model, &points, along.most, all, all + count * parts);
    const char *name = names;
    for (int k = 0; all && k < parts && !p->svg.fault->status; k++, name += strlen(name) + 1) {
        for (int64_t i = 0; i < count; i++) {
            double reach = HALF_WIDTH_95 * sqrt(all[(count + i) * parts + k]);
            values[i] = all[i * parts + k];
            values[count + i] = values[i] - reach;
            values[2 * count + i] = values[i] + reach;
        }
        char title[160];
        text_format(title, sizeof title, "Component %s%s", name,
                    l ? links[l->link] : units[p->model->info.transform]);
        panel_frame f = picture_panel(p, k % 2, 2, PART_HEIGHT);
        f.x = along;
        f.x.name = "";
        f.y = ruler_empty("");
        trace_draw(t, &f, title, values, values + count, values + 2 * count);
        if (p->model->info.inputs == 1)
            shade_forecast(&f, last);
        p->top += k + 1 == parts ? PART_HEIGHT + PANEL_GAP : k % 2 ? PART_HEIGHT + 52 : 0;
    }
    free(all);
    free(names);
}

void picture_curve(picture *p) {
    char label[24];
    ruler rows = picture_ruler(p, time_column(p), p->model->info.time_input, label),
          along = range_of(p, rows);
    trace t = trace_open(p, along);
    double *values =
        p->svg.fault->status ? NULL : host_alloc(p->svg.fault, t.steps * t.each, 3 * sizeof *values);
    if (values) {
        put_whole(p, &t, along, rows.most, values);
        put_parts(p, &t, along, rows.most, values);
    }
    free(values);
    free(t.points);
}
