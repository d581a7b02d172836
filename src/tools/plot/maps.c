/* Over two inputs: maps of the mean and of the std. */
#include "base/statistics.h"
#include "model/extent.h"
#include "tools/plot/picture.h"

#include <stdlib.h>

enum { LEAST_CELLS = 72 * 72, SHADES = 40, MOST_DOTS = 600, HEIGHT = 300, MOST_HEIGHT = 520, STOPS = 5 };

/* Inputs that no term takes as a map are drawn to one scale if their ranges are within this factor. */
static const double most_likely_aspect = 5;

typedef struct {
    int wide, high;
    double *values;
} raster;

/* Each grows lighter or darker all the way, so that it reads in grey and to the colour-blind. */
static const unsigned char palettes[2][STOPS][3] = {
    {{48, 18, 92}, {46, 88, 146}, {32, 148, 138}, {118, 204, 84}, {250, 232, 60}},
    {{255, 250, 236}, {253, 214, 150}, {246, 148, 74}, {204, 66, 42}, {110, 14, 40}}};

static void put_colour(svg *s, int palette, int shade) {
    double along = (shade + 0.5) / SHADES * (STOPS - 1);
    int stop = (int)along;
    words_put(s, "#");
    for (int part = 0; part < 3; part++)
        words_put(
            s, "%02x",
            (unsigned)(palettes[palette][stop][part] +
                       (along - stop) * (palettes[palette][stop + 1][part] - palettes[palette][stop][part])));
}

static int shade_of(const ruler *r, double value) {
    return (int)fmin(SHADES - 1, fmax(0, SHADES * (value - r->least) / (r->most - r->least)));
}

/* One path for each shade, in which the cells of a run along a row are one rectangle. */
static void put_cells(const panel_frame *f, raster cells, const ruler *range, int palette) {
    const double *values = cells.values;
    words_put(f->svg, "<g shape-rendering='crispEdges' transform='translate(%.0f %.0f) scale(%.4f %.4f)'>\n",
              f->left, f->top + f->height, f->width / cells.wide, -f->height / cells.high);
    for (int shade = 0; shade < SHADES; shade++) {
        words_put(f->svg, "<path fill='");
        put_colour(f->svg, palette, shade);
        words_put(f->svg, "' d='");
        for (int at = 0, end; at < cells.wide * cells.high; at = end + (end == at)) {
            for (end = at; end < (at / cells.wide + 1) * cells.wide && shade_of(range, values[end]) == shade;)
                end++;
            if (end > at)
                words_put(f->svg, "M%d %dh%dv1h%dz", at % cells.wide, at / cells.wide, end - at, at - end);
        }
        words_put(f->svg, "'/>\n");
    }
    words_put(f->svg, "</g>\n");
}

static void put_key(const panel_frame *map, ruler range, int palette) {
    panel_frame key = {.svg = map->svg,
                       .left = map->left,
                       .top = map->top + map->height + 44,
                       .width = map->width,
                       .height = 10,
                       .x = range};
    panel_open(&key, "");
    for (int shade = 0; shade < SHADES; shade++) {
        words_put(key.svg, "<rect x='%.1f' y='%.0f' width='%.1f' height='10' fill='",
                  key.left + key.width * shade / SHADES, key.top, key.width / SHADES + 0.5);
        put_colour(key.svg, palette, shade);
        words_put(key.svg, "'/>");
    }
}

static ruler ruler_of(const picture *p, int input, char label[24]) {
    const column *c = p->schema.columns;
    for (int first = 0; (first += column_inputs(c)) <= input;)
        c++;
    return ruler_padded(picture_ruler(p, c, input, label), 0.02);
}

map_plan picture_plan_map(const picture *p) {
    const kernel *k = &p->model->posterior->prior->kernel;
    const term *t = kernel_map(k);
    map_plan map = {{-1}, t};
    if (t) {
        for (int d = 0; d < 2; d++)
            map.inputs[d] = (int)term_value(t, term_frame(t), d) - 1;
    } else if (p->model->info.inputs == 2 && p->schema.input_columns == 2) {
        map = (map_plan){{0, 1}};
    } else if (kernel_trend(k) > 0 && term_axis_count(k->terms, 0) == 2) {
        map = (map_plan){{term_column(k->terms, 0), term_column(k->terms, 1)}};
    } else {
        return map;
    }
    char label[24];
    ruler x = ruler_of(p, map.inputs[0], label), y = ruler_of(p, map.inputs[1], label);
    if (x.level_count || y.level_count)
        return (map_plan){{-1}};
    double ratio = (x.most - x.least) / (y.most - y.least);
    map.aspect = t && term_frame(t) == FIELD_SPHERE
                     ? fmax(0.05, cos((y.least + y.most) * M_PI / 360))
                     : t || (!x.dates && !y.dates && fmax(ratio, 1 / ratio) <= most_likely_aspect);
    return map;
}

/* A wide map has the picture's width to itself. */
static panel_frame frame_of(picture *p, const map_plan *map, const ruler axes[2], int which) {
    double shape = map->aspect * (axes[0].most - axes[0].least) / (axes[1].most - axes[1].least);
    panel_frame f = shape > 1.5 ? picture_panel(p, 0, 1, HEIGHT) : picture_panel(p, which, 2, HEIGHT);
    if (shape > 0) {
        f.height = fmax(40, fmin(MOST_HEIGHT, round(f.width / shape)));
        f.width = fmax(40, fmin(f.width, round(f.height * shape)));
    }
    f.x = axes[0];
    f.y = axes[1];
    p->top += shape > 1.5 || which ? f.height + PANEL_GAP + 36 : 0;
    return f;
}

/* About four cells to a row, down to a pixel each. A factor's variances cost too much for that. */
static raster raster_of(const picture *p, const panel_frame *f, bool of_std) {
    const acgp_model *model = p->model;
    bool dear = model->info.method == ACGP_METHOD_EXACT && (of_std || !model_is_gaussian(model));
    double cells = fmax(LEAST_CELLS, dear ? 0 : 4 * (double)model->posterior->sites.rows.count),
           side = fmax(1, sqrt(f->width * f->height / cells));
    raster r = {(int)ceil(f->width / side), (int)ceil(f->height / side)};
    r.values = host_alloc(p->svg.fault, (size_t)r.wide * r.high, (2 + model->info.inputs) * sizeof(double));
    return r;
}

static double median_input(const picture *p, int input) {
    double values[MOST_DOTS];
    int64_t count = min64(MOST_DOTS, p->model->posterior->rows.count);
    for (int64_t i = 0; i < count; i++)
        values[i] = picture_input(p, picture_row(p, i), input);
    return median_of(values, count);
}

static void predict_cells(const picture *p, const map_plan *map, const panel_frame *f, raster r,
                          bool of_std) {
    int64_t cells = (int64_t)r.wide * r.high, inputs = p->model->info.inputs;
    double *spare = r.values + cells, *points = spare + cells;
    for (int64_t at = 0; at < cells; at++) {
        double *point = points + at * inputs;
        int64_t line = at / r.wide;
        for (int d = 0; d < inputs; d++)
            point[d] = at ? points[d] : median_input(p, d);
        point[map->inputs[0]] =
            f->x.least + (f->x.most - f->x.least) * ((double)(at % r.wide) + 0.5) / r.wide;
        point[map->inputs[1]] = f->y.least + (f->y.most - f->y.least) * ((double)line + 0.5) / r.high;
    }
    picture_predict(p, points, cells, of_std ? (drawn_values){spare, r.values} : (drawn_values){r.values});
}

static void put_rows(const picture *p, const map_plan *map, const panel_frame *f) {
    int64_t dots = min64(MOST_DOTS, p->model->posterior->rows.count);
    double places[2][MOST_DOTS];
    for (int64_t i = 0; i < dots; i++) {
        for (int k = 0; k < 2; k++)
            places[k][i] = picture_input(p, picture_row(p, i), map->inputs[k]);
        places[0][i] += places[0][i] < f->x.least ? 360 : 0; /* only a longitude can be */
    }
    panel_dots(f, "dots", places[0], places[1], dots);
}

void picture_maps(picture *p, const map_plan *map) {
    char labels[2][24];
    ruler axes[2] = {ruler_of(p, map->inputs[0], labels[0]), ruler_of(p, map->inputs[1], labels[1])};
    if (map->frame && term_frame(map->frame) == FIELD_SPHERE) {
        stretch along = extent_along(p->model, map->inputs[0]);
        if (along.to > axes[0].most) { /* across the end of their range */
            axes[0].least = along.from;
            axes[0].most = along.to;
        }
        axes[1].least = fmax(-90, axes[1].least);
        axes[1].most = fmin(90, axes[1].most);
    }
    for (int of_std = 0; of_std < 2; of_std++) {
        panel_frame f = frame_of(p, map, axes, of_std);
        raster r = raster_of(p, &f, of_std);
        if (!r.values)
            return;
        predict_cells(p, map, &f, r, of_std);
        ruler range = ruler_empty("");
        for (int at = 0; at < r.wide * r.high; at++)
            ruler_include(&range, r.values[at]);
        range = ruler_padded(range, 0);
        panel_open(
            &f, !of_std ? (p->model->info.inputs > 2 ? "The mean, at the other inputs' medians" : "The mean")
                : p->model->posterior->rows.count > MOST_DOTS ? "The std, and a sample of the rows"
                                                              : "The std, and the rows");
        put_cells(&f, r, &range, of_std);
        if (of_std)
            put_rows(p, map, &f);
        put_key(&f, range, of_std);
        free(r.values);
    }
}
