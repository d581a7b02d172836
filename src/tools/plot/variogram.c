/* Half the squared difference of two rows, against their distance: as it is in a sample of the rows, and as
 * the model expects of the same pairs. So the two compare under any kernel, whatever its other inputs. */
#include "tools/plot/picture.h"

#include "backend/pool.h"
#include "base/statistics.h"
#include "gp/kernel/axes.h"
#include "posterior/vectors.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_ROWS = 1500, BINS = 15, HEIGHT = 220, LEAST_PAIRS = 5 };

typedef struct {
    int64_t count;
    double *inputs, *places, *residuals, *covariance; /* one allocation; the second are three to a row */
    double reach;                                     /* a third of the diagonal of their box, as is usual */
} sampled_rows;

static double without_trend(const picture *p, int64_t row) {
    double y = strided_get(p->model->posterior->chosen.y, row, 0);
    for (const acgp_effect *e = p->model->effects.at; e < p->model->effects.at + p->model->effects.count; e++)
        y -= e->input < 0 ? 0 : e->estimate * picture_input(p, row, e->input);
    return y;
}

static void fill_covariance(const picture *p, const sampled_rows *s) {
    engine *e = &p->model->context->engine;
    int inputs = p->model->info.inputs;
    acgp_prior *prior = prior_copy(p->model->posterior->prior);
    if (!prior)
        return;
    kernel_mute_trend(&prior->kernel, e->fault);
    covariance c;
    covariance_open(&c, e, prior, inputs);
    points there = {pool_take_copy(e, s->inputs, s->count * inputs * sizeof(double)), s->count, s->count};
    block matrix = pool_take_matrix(e, s->count, s->count, false);
    covariance_fill(&c, there, there, matrix);
    vectors_get(e, matrix, s->covariance);
    for (int64_t i = 0; i < s->count; i++)
        s->covariance[i * (s->count + 1)] +=
            data_noise(&p->model->posterior->source, picture_row(p, i), prior->noise);
    pool_give(e, there.x);
    pool_give(e, matrix.base);
    covariance_close(&c);
    acgp_prior_destroy(prior);
}

static sampled_rows sample_rows(const picture *p, const map_plan *map) {
    int64_t count = min64(MOST_ROWS, p->model->posterior->rows.count), inputs = p->model->info.inputs;
    sampled_rows s = {count, host_alloc(p->svg.fault, count, (inputs + 4 + count) * sizeof(double))};
    if (!s.inputs)
        return s;
    s.places = s.inputs + count * inputs;
    s.residuals = s.places + 3 * count;
    s.covariance = s.residuals + count;
    for (int64_t at = 0; at < count * inputs; at++)
        s.inputs[at] = picture_input(p, picture_row(p, at % count), (int)(at / count));
    coordinate axes[3] = {{map->inputs[0], map->inputs[1], .a = 1}, {map->inputs[0], map->inputs[1], .b = 1}};
    if (map->frame && axes_of_map(map->frame, axes) == 1)
        axes[1] = (coordinate){axes->east, axes->north, .a = -axes->b, .b = axes->a};
    for (int k = 0; k < 3; k++) {
        ruler box = ruler_empty("");
        for (int64_t i = 0; i < count; i++)
            ruler_include(&box, s.places[3 * i + k] =
                                    coordinate_at(&axes[k], COORDINATE_ITSELF, s.inputs + i, count));
        s.reach = hypot(s.reach, (box.most - box.least) / 3);
    }
    for (int64_t i = 0; i < count; i++)
        s.residuals[i] = without_trend(p, picture_row(p, i));
    fill_covariance(p, &s);
    return s;
}

/* Of the pairs within 30 degrees of a map's axis, or with -1 of all. */
static void put_direction(picture *p, const sampled_rows *s, int direction, panel_frame f) {
    double pairs[BINS] = {0}, distance[BINS] = {0}, seen[BINS] = {0}, expected[BINS] = {0},
           unit = posterior_spread_units(p->model->posterior, 2).scale;
    for (int64_t i = 0; i < s->count; i++) {
        for (int64_t j = 0; j < i; j++) {
            const double *a = s->places + 3 * i, *b = s->places + 3 * j, *k = s->covariance;
            double apart = sqrt(square(a[0] - b[0]) + square(a[1] - b[1]) + square(a[2] - b[2]));
            if (!(apart < s->reach) ||
                (direction >= 0 && fabs(a[direction] - b[direction]) < apart * cos(M_PI / 6)))
                continue;
            int bin = (int)(apart / s->reach * BINS) % BINS;
            pairs[bin]++;
            distance[bin] += apart;
            seen[bin] += square(s->residuals[i] - s->residuals[j]) / 2;
            expected[bin] += (k[i * (s->count + 1)] + k[j * (s->count + 1)]) / 2 - k[i * s->count + j];
        }
    }
    int shown = 0;
    for (int bin = 0; bin < BINS; bin++) {
        if (pairs[bin] < LEAST_PAIRS)
            continue;
        distance[shown] = distance[bin] / pairs[bin];
        ruler_include(&f.y, 1.08 * (seen[shown] = unit * seen[bin] / pairs[bin]));
        ruler_include(&f.y, 1.08 * (expected[shown++] = unit * expected[bin] / pairs[bin]));
    }
    f.x = ruler_padded(f.x, 0);
    f.y = ruler_padded(f.y, 0);
    panel_open(&f, (const char *[]){"The variogram of the rows, and the model's as a line",
                                    "The variogram along, and the model's as a line",
                                    "The variogram across"}[direction + 1]);
    panel_line(&f, "mean", distance, expected, shown);
    panel_dots(&f, "few", distance, seen, shown);
}

void picture_variogram(picture *p, const map_plan *map) {
    field frame = map->frame ? term_frame(map->frame) : FIELD_COLUMNS;
    int panels = frame == FIELD_ROTATE ? 2 : 1;
    sampled_rows s = sample_rows(p, map);
    for (int k = 0; k < panels && s.inputs && !p->svg.fault->status; k++) {
        panel_frame f = picture_panel(p, k, panels, HEIGHT);
        f.x = (ruler){.most = s.reach, .name = frame == FIELD_SPHERE ? "distance, in km" : "distance"};
        f.y = (ruler){.name = p->model->info.transform ? "semivariance, transformed" : "semivariance"};
        put_direction(p, &s, panels > 1 ? k : -1, f);
    }
    p->top += HEIGHT + PANEL_GAP;
    free(s.inputs);
}
