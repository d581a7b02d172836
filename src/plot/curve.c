/* One input: the rows, the mean and its band, and a forecast. */
#include "plot/picture.h"

#include <stdlib.h>

enum { POINTS = 1200, MOST_DOTS = 4000, HEIGHT = 300 };

/* Of the rows' range. */
static const double forecast_share = 0.25;

void picture_curve(picture *p) {
    int64_t dots = min64(MOST_DOTS, p->model->rows.count);
    double *x = host_alloc(p->svg.fault, 4L * POINTS + 2 * dots, sizeof *x);
    if (!x)
        return;
    double *mean = x + POINTS, *lower = mean + POINTS, *upper = lower + POINTS, *row_x = upper + POINTS,
           *row_y = row_x + dots;
    char label[24];
    panel_frame f = picture_panel(p, 0, 1, HEIGHT);
    ruler rows = picture_ruler(p, p->schema.columns, 0, label);
    f.x = ruler_padded(rows, 0.01);
    f.x.most += forecast_share * (f.x.most - f.x.least);
    f.y = ruler_empty(p->target);
    for (int i = 0; i < POINTS; i++)
        x[i] = f.x.least + (f.x.most - f.x.least) * i / (POINTS - 1);
    picture_predict(p, x, POINTS, mean, upper);
    for (int i = 0; i < POINTS; i++) {
        ruler_include(&f.y, lower[i] = mean[i] - HALF_WIDTH_95 * upper[i]);
        ruler_include(&f.y, upper[i] = mean[i] + HALF_WIDTH_95 * upper[i]);
    }
    for (int64_t i = 0; i < dots; i++) {
        row_x[i] = picture_input(p, picture_row(p, i), 0);
        ruler_include(&f.y, row_y[i] = picture_target(p, picture_row(p, i)));
    }
    f.y = ruler_padded(f.y, 0.04);
    panel_open(&f, dots < p->model->rows.count ? "A sample of the rows, the mean and its 95% band"
                                               : "The rows, the mean and its 95% band");
    double edge = panel_x(&f, rows.most);
    words_put(f.svg, "<rect class='ahead' x='%.1f' y='%.0f' width='%.1f' height='%d'/>\n", edge, f.top,
              f.left + f.width - edge, HEIGHT);
    svg_text(f.svg, edge + 6, f.top + 15, "note", "forecast", 10);
    panel_band(&f, x, lower, upper, POINTS);
    panel_dots(&f, dots > 600 ? "dots" : "few", row_x, row_y, dots);
    panel_line(&f, "mean", x, mean, POINTS);
    p->top += HEIGHT + PANEL_GAP;
    free(x);
}
