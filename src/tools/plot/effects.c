/* Many inputs: how much each column matters, and what the most relevant do.
 *
 * A column's relevance is how far the mean moves when rows take their value of it from other rows, as a
 * deviation. Its effect is the mean along it, at some rows, and their median. */
#include "tools/plot/picture.h"

#include "base/statistics.h"

#include <stdlib.h>

enum {
    POINT_BUDGET = 4096,
    MOST_BARS = 15,
    BAR_PITCH = 18,
    MOST_EFFECTS = 6,
    ACROSS = 3,
    STEPS = 48,
    LINES = 8,
    HEIGHT = 150
};

typedef struct {
    const column *column;
    int input; /* its first */
    double relevance;
} ranked;

/* For each, LINES curves and then their median. */
typedef struct {
    ruler ruler;
    char label[24];
    int steps;
    double x[STEPS], means[(LINES + 1) * STEPS];
} effect;

static void copy_row(const picture *p, int64_t row, int first, int count, double *point) {
    for (int d = first; d < first + count; d++)
        point[d] = picture_input(p, row, d);
}

static int by_relevance(const void *left, const void *right) {
    const ranked *a = left, *b = right;
    return a->relevance != b->relevance ? (a->relevance < b->relevance) - (a->relevance > b->relevance)
                                        : a->input - b->input;
}

static void rank_columns(const picture *p, ranked *all) {
    int64_t inputs = p->model->info.inputs,
            rows = max64(32, min64(256, POINT_BUDGET / p->schema.input_columns));
    double *points = host_alloc(p->svg.fault, rows, (inputs + 2) * sizeof *points);
    if (!points)
        return;
    double *before = points + rows * inputs, *after = before + rows;
    for (int64_t i = 0; i < rows; i++)
        copy_row(p, picture_row(p, i), 0, (int)inputs, points + i * inputs);
    picture_predict(p, points, rows, (drawn_values){before});
    for (int k = 0, input = 0; k < p->schema.input_columns; input += column_inputs(all[k++].column)) {
        all[k] = (ranked){.column = &p->schema.columns[k], .input = input};
        for (int64_t i = 0; i < rows; i++)
            copy_row(p, picture_row(p, i + 1 + i / p->model->posterior->rows.count), input,
                     column_inputs(all[k].column), points + i * inputs);
        picture_predict(p, points, rows, (drawn_values){after});
        for (int64_t i = 0; i < rows; i++) {
            copy_row(p, picture_row(p, i), input, column_inputs(all[k].column), points + i * inputs);
            all[k].relevance = hypot(all[k].relevance, (after[i] - before[i]) / sqrt(2.0 * (double)rows));
        }
        all[k].relevance = isfinite(all[k].relevance) ? all[k].relevance : 0;
    }
    qsort(all, p->schema.input_columns, sizeof *all, by_relevance);
    free(points);
}

static void put_bars(picture *p, const ranked *all) {
    int count = (int)min64(MOST_BARS, p->schema.input_columns);
    panel_frame f = picture_panel(p, 0, 1, count * BAR_PITCH + 6);
    f.left += 90;
    f.width -= 90;
    f.x = (ruler){.most = all->relevance > 0 ? 1.05 * all->relevance : 1,
                  .name = "how far it moves the mean, as a deviation"};
    panel_open(&f,
               count < p->schema.input_columns ? "Relevance, of the inputs that have the most" : "Relevance");
    for (int k = 0; k < count; k++) {
        char label[24];
        double top = f.top + 5 + k * BAR_PITCH;
        words_put(f.svg, "<rect class='bar' x='%.0f' y='%.0f' width='%.1f' height='%d'/>", f.left, top,
                  panel_x(&f, all[k].relevance) - f.left, BAR_PITCH - 4);
        svg_text(f.svg, f.left - 6, top + 11, "end", picture_name(all[k].column, label), 22);
    }
    p->top += f.height + PANEL_GAP;
}

static void trace(const picture *p, const ranked *of, double *points, effect *e) {
    int64_t inputs = p->model->info.inputs;
    int levels = of->column->level_count;
    e->ruler = ruler_padded(picture_ruler(p, of->column, of->input, e->label), 0);
    e->steps = levels ? (int)min64(levels, STEPS) : STEPS;
    if (levels > STEPS) {
        e->ruler.level_count = STEPS;
        e->ruler.most = STEPS - 0.5;
    }
    for (int at = 0; at < LINES * e->steps; at++) {
        int step = at % e->steps;
        double *point = points + at * inputs;
        e->x[step] = levels ? step : e->ruler.least + (e->ruler.most - e->ruler.least) * step / (STEPS - 1);
        copy_row(p, picture_row(p, at / e->steps), 0, (int)inputs, point);
        for (int d = 0; d < column_inputs(of->column); d++)
            point[of->input + d] = levels ? d == step : d ? 0 : e->x[step];
    }
    picture_predict(p, points, (int64_t)LINES * e->steps, (drawn_values){e->means});
    for (int step = 0; step < e->steps; step++) {
        double column[LINES];
        for (int line = 0; line < LINES; line++)
            column[line] = e->means[line * e->steps + step];
        e->means[LINES * e->steps + step] = median_of(column, LINES);
    }
}

/* Of all the curves' values within Tukey's outer fences, so that one spike does not flatten the rest. */
static ruler shared_ruler(const picture *p, const effect *all, int count) {
    double values[MOST_EFFECTS * LINES * STEPS];
    int size = 0;
    for (const effect *e = all; e < all + count; e++)
        for (int at = 0; at < LINES * e->steps; at++)
            size += isfinite(values[size] = e->means[at]) != 0;
    sort_ascending(values, size);
    double lower = size ? values[size / 4] : 0, upper = size ? values[3 * size / 4] : 0,
           reach = 3 * (upper - lower);
    ruler y = ruler_empty(p->target);
    for (int at = 0; at < size; at++)
        ruler_include(&y, values[at] < lower - reach || values[at] > upper + reach ? NAN : values[at]);
    return y;
}

/* A panel whose median goes past the shared scale has a wider one of its own. */
static void put_effects(picture *p, const effect *all, int count) {
    ruler shared = shared_ruler(p, all, count);
    for (int k = 0; k < count; k++) {
        const effect *e = &all[k];
        panel_frame f = picture_panel(p, k % ACROSS, (int)min64(count, ACROSS), HEIGHT);
        f.x = e->ruler;
        ruler y = shared;
        for (int step = 0; step < e->steps; step++)
            ruler_include(&y, e->means[LINES * e->steps + step]);
        f.y = ruler_padded(y, 0.04);
        panel_open(&f, k ? "" : "Effects at 8 rows, and median");
        for (int line = 0; line <= LINES; line++)
            (f.x.level_count ? panel_dots : panel_line)(&f,
                                                        f.x.level_count ? (line < LINES ? "dots" : "marks")
                                                        : line < LINES  ? "faint"
                                                                        : "mean",
                                                        e->x, e->means + (ptrdiff_t)line * e->steps,
                                                        e->steps);
        p->top += k == count - 1 ? HEIGHT + PANEL_GAP : k % ACROSS == ACROSS - 1 ? HEIGHT + 52 : 0;
    }
}

void picture_effects(picture *p) {
    fault *f = p->svg.fault;
    int count = (int)min64(MOST_EFFECTS, p->schema.input_columns);
    ranked *all = host_alloc(f, p->schema.input_columns, sizeof *all);
    effect *effects = host_alloc(f, count, sizeof *effects);
    double *points = host_alloc(f, (size_t)LINES * STEPS, p->model->info.inputs * sizeof *points);
    if (!f->status)
        rank_columns(p, all);
    if (!f->status) {
        put_bars(p, all);
        for (int k = 0; k < count; k++)
            trace(p, &all[k], points, &effects[k]);
        put_effects(p, effects, count);
    }
    free(all);
    free(effects);
    free(points);
}
