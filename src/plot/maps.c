/* Two inputs: maps of the mean and of the std. */
#include "plot/picture.h"

#include <stdlib.h>

enum { SIDE = 72, CELLS = SIDE * SIDE, SHADES = 40, MOST_DOTS = 600, HEIGHT = 300, STOPS = 5 };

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
static void put_cells(const panel_frame *f, const double *values, const ruler *range, int palette) {
    words_put(f->svg, "<g shape-rendering='crispEdges' transform='translate(%.0f %.0f) scale(%.4f %.4f)'>\n",
              f->left, f->top + f->height, f->width / SIDE, -f->height / SIDE);
    for (int shade = 0; shade < SHADES; shade++) {
        words_put(f->svg, "<path fill='");
        put_colour(f->svg, palette, shade);
        words_put(f->svg, "' d='");
        for (int at = 0, end; at < CELLS; at = end + (end == at)) {
            for (end = at; end < at / SIDE * SIDE + SIDE && shade_of(range, values[end]) == shade;)
                end++;
            if (end > at)
                words_put(f->svg, "M%d %dh%dv1h%dz", at % SIDE, at / SIDE, end - at, at - end);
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

void picture_maps(picture *p) {
    int64_t dots = min64(MOST_DOTS, p->model->rows.count);
    double *points = host_alloc(p->svg.fault, 4L * CELLS + 2 * dots, sizeof *points);
    if (!points)
        return;
    double *values = points + 2L * CELLS, *rows = values + 2L * CELLS;
    char labels[2][24];
    ruler axes[2];
    for (int d = 0; d < 2; d++) {
        axes[d] = ruler_padded(picture_ruler(p, &p->schema.columns[d], d, labels[d]), 0.02);
        for (int at = 0; at < CELLS; at++) {
            int cell = d ? at / SIDE : at % SIDE;
            points[2 * at + d] = axes[d].least + (axes[d].most - axes[d].least) * (cell + 0.5) / SIDE;
        }
        for (int64_t i = 0; i < dots; i++)
            rows[d * dots + i] = picture_input(p, picture_row(p, i), d);
    }
    picture_predict(p, points, CELLS, (drawn_values){values, values + CELLS});
    for (int which = 0; which < 2; which++, values += CELLS) {
        panel_frame f = picture_panel(p, which, 2, HEIGHT);
        ruler range = ruler_empty("");
        f.x = axes[0];
        f.y = axes[1];
        for (int at = 0; at < CELLS; at++)
            ruler_include(&range, values[at]);
        range = ruler_padded(range, 0);
        panel_open(&f, !which                        ? "The mean"
                       : dots < p->model->rows.count ? "The std, and a sample of the rows"
                                                     : "The std, and the rows");
        put_cells(&f, values, &range, which);
        if (which)
            panel_dots(&f, "dots", rows, rows + dots, dots);
        put_key(&f, range, which);
    }
    p->top += HEIGHT + PANEL_GAP + 36;
    free(points);
}
