/* The verdict's rows, each left out: predicted against observed, and how often each size of interval holds
 * them. */
#include "model/verdict.h"
#include "plot/picture.h"

#include <stdlib.h>

enum { LEVELS_SHOWN = 51, HEIGHT = 220 };

static void put_agreement(picture *p, const double *observed, const double *predicted, int64_t count) {
    panel_frame f = picture_panel(p, 0, 2, HEIGHT);
    f.x = ruler_empty("observed");
    for (int64_t i = 0; i < count; i++) {
        ruler_include(&f.x, observed[i]);
        ruler_include(&f.x, predicted[i]);
    }
    f.y = f.x = ruler_padded(f.x, 0.04);
    f.y.name = "predicted from the other rows";
    const double ends[] = {f.x.least, f.x.most};
    panel_open(&f, "Predicted against observed");
    panel_dots(&f, count > 400 ? "dots" : "few", observed, predicted, count);
    panel_line(&f, "ideal", ends, ends, 2);
}

/* `needed` is the size, in percent, of the least interval that holds each row. */
static void put_calibration(picture *p, const double *needed, int64_t count) {
    panel_frame f = picture_panel(p, 1, 2, HEIGHT);
    f.x = (ruler){.most = 100, .name = "interval, in %"};
    f.y = (ruler){.most = 100, .name = "rows within it, in %"};
    double sizes[LEVELS_SHOWN], held[LEVELS_SHOWN] = {0};
    for (int k = 0; k < LEVELS_SHOWN; k++) {
        sizes[k] = 100.0 * k / (LEVELS_SHOWN - 1);
        for (int64_t i = 0; i < count; i++)
            held[k] += needed[i] <= sizes[k] ? 100 / (double)count : 0;
    }
    const double ends[] = {0, 100};
    panel_open(&f, "Calibration of the intervals");
    panel_line(&f, "ideal", ends, ends, 2);
    panel_line(&f, "mean", sizes, held, LEVELS_SHOWN);
    svg_text(f.svg, f.left + 8, f.top + 16, "note", "too wide", 20);
    svg_text(f.svg, f.left + f.width - 8, f.top + f.height - 8, "note end", "too narrow", 20);
}

void picture_checks(picture *p) {
    const struct model_verdict *v = verdict_known(p->model);
    double *observed = host_alloc(p->svg.fault, v->trial_count, 3 * sizeof *observed);
    if (!observed)
        return;
    double *predicted = observed + v->trial_count, *needed = predicted + v->trial_count;
    int64_t sampled = 0;
    for (int64_t i = 0; i < v->trial_count; i++) {
        const trial *t = &v->trials[i];
        observed[i] = t->observed;
        predicted[i] = t->predicted;
        if (t->sampled)
            needed[sampled++] = 100 * fabs(2 * t->level - 1);
    }
    put_agreement(p, observed, predicted, v->trial_count);
    put_calibration(p, needed, sampled);
    p->top += HEIGHT + PANEL_GAP;
    free(observed);
}
