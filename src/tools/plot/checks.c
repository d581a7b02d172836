/* The verdict's rows, each left out: predicted against observed, and how often each size of interval holds
 * them. */
#include "model/verdict.h"
#include "tools/plot/picture.h"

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

/* The rows in groups of like probability: how often each group is of the class, with a 95% bar by Wilson's
 * score. And how the probabilities of each class are spread. */
static void put_reliability(picture *p, const struct model_verdict *v) {
    enum { GROUPS = 10 };
    double rows[GROUPS] = {0}, chance[GROUPS] = {0}, held[GROUPS] = {0}, middles[GROUPS], spread[2][GROUPS];
    for (const trial *t = v->trials; t < v->trials + v->trial_count; t++) {
        int group = (int)fmin(GROUPS - 1, t->predicted * GROUPS);
        rows[group] += t->sampled;
        chance[group] += t->sampled * t->predicted;
        held[group] += t->sampled * t->observed;
    }
    panel_frame f = picture_panel(p, 0, 2, HEIGHT), counts = picture_panel(p, 1, 2, HEIGHT);
    counts.x = f.x = (ruler){.most = 1, .name = "probability, from the other rows"};
    f.y = (ruler){.most = 1, .name = "share that is of the class"};
    counts.y = (ruler){.most = 1, .name = "rows"};
    panel_open(&f, "Calibration of the probabilities");
    panel_line(&f, "ideal", (double[]){0, 1}, (double[]){0, 1}, 2);
    for (int k = 0; k < GROUPS; k++) {
        middles[k] = (k + 0.5) / GROUPS;
        ruler_include(&counts.y, 1.05 * (spread[0][k] = rows[k] - held[k]));
        ruler_include(&counts.y, 1.05 * (spread[1][k] = held[k]));
        if (!rows[k])
            continue;
        double x = chance[k] / rows[k], share = held[k] / rows[k], more = HALF_WIDTH_95 * HALF_WIDTH_95,
               centre = (held[k] + more / 2) / (rows[k] + more),
               reach = HALF_WIDTH_95 * sqrt(held[k] * (1 - share) + more / 4) / (rows[k] + more);
        panel_line(&f, "mean", (double[]){x, x}, (double[]){centre - reach, centre + reach}, 2);
        panel_dots(&f, "marks", &x, &share, 1);
    }
    panel_open(&counts, "Rows of the class, and dashed the others");
    panel_line(&counts, "ideal", middles, spread[0], GROUPS);
    panel_line(&counts, "mean", middles, spread[1], GROUPS);
    p->top += HEIGHT + PANEL_GAP;
}

void picture_checks(picture *p) {
    const struct model_verdict *v = verdict_known(p->model);
    if (!isnan(v->summary.accuracy)) {
        put_reliability(p, v);
        return;
    }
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
