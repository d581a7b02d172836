#include "tools/plot/picture.h"

#include "base/text.h"
#include "model/sweep.h"
#include "model/verdict.h"

#include <inttypes.h>
#include <stdlib.h>

static const char style[] =
    "<style>text{font:12px sans-serif;fill:#222}.tick{font-size:11px;fill:#555}.note{fill:#555}"
    ".title{font-size:13px;font-weight:bold}.head{font-size:17px;font-weight:bold}.mid{text-anchor:middle}"
    ".end{text-anchor:end}.grid{stroke:#e6e6e6}.frame{fill:none;stroke:#999}.band{fill:#2a6fb0;fill-opacity:."
    "2}"
    ".envelope{fill:#1b5a96;fill-opacity:.55;stroke:#1b5a96}.whisker{stroke:#222;stroke-opacity:.25}.bar{"
    "fill:#2a6fb0}.ahead{fill:#f2b01e;fill-opacity:.12}"
    ".mean,.faint,.ideal,.dots,.few,.marks{fill:none;stroke-linecap:round;stroke-linejoin:round}"
    ".mean{stroke:#1b5a96;stroke-width:1.6}.faint{stroke:#2a6fb0;stroke-opacity:.25}"
    ".ideal{stroke:#d1541f;stroke-dasharray:4 4}.dots{stroke:#222;stroke-opacity:.4;stroke-width:2}"
    ".few{stroke:#222;stroke-opacity:.7;stroke-width:3.6}.marks{stroke:#1b5a96;stroke-width:7}</style>\n";

panel_frame picture_panel(picture *p, int index, int count, double height) {
    double pitch = (double)(PICTURE_WIDTH - RIGHT_MARGIN) / count;
    return (panel_frame){.svg = &p->svg,
                         .left = MARGIN + index * pitch,
                         .top = p->top,
                         .width = pitch - MARGIN,
                         .height = height};
}

const char *picture_name(const column *c, char label[24]) {
    text_format(label, 24, "column %d", c->position + 1);
    return c->name && *c->name ? c->name : label;
}

ruler picture_ruler(const picture *p, const column *c, int input, char label[24]) {
    ruler r = ruler_empty(picture_name(c, label));
    r.dates = c->kind == CELL_DATE;
    r.level_count = c->level_count;
    r.levels = (const char *const *)c->levels;
    for (int64_t row = 0; row < p->model->posterior->rows.count && !c->level_count; row++)
        ruler_include(&r, picture_input(p, row, input));
    r.least = c->level_count ? -0.5 : r.least;
    r.most = c->level_count ? c->level_count - 0.5 : r.most;
    return r;
}

int64_t picture_row(const picture *p, int64_t i) {
    return shuffle_at(shuffle_make(p->model->posterior->rows.count, 0, true),
                      i % p->model->posterior->rows.count);
}

double picture_input(const picture *p, int64_t row, int input) {
    return strided_get(p->model->posterior->source.x, row, input);
}

double picture_target(const picture *p, int64_t row) {
    const posterior_rows *rows = &p->model->posterior->rows;
    return model_target(p->model, row) / (rows->raw_targets ? rows->raw_targets[rows->count + row] : 1);
}

acgp_data picture_points(const picture *p, const double *points, int64_t count) {
    return (acgp_data){.context = p->model->context,
                       .rows = count,
                       .inputs = p->model->info.inputs,
                       .x = {.values = points, .row_stride = p->model->info.inputs, .column_stride = 1}};
}

void picture_predict(const picture *p, const double *points, int64_t count, drawn_values out) {
    acgp_data at = picture_points(p, points, count);
    bool latent = picture_is_of_chance(p);
    sweep s = sweep_open(p->model, &at, false);
    while (sweep_next(&s, false) && sweep_predict(&s, out.std || out.lower)) {
        for (int64_t i = 0; i < s.rows.rows; i++) {
            out.mean[s.first + i] = predictive_mean(sweep_at(&s, i));
            if (out.std)
                out.std[s.first + i] = sqrt(predictive_variance(sweep_at(&s, i), latent));
            if (out.lower && out.upper) {
                out.lower[s.first + i] = predictive_quantile(sweep_at(&s, i), -HALF_WIDTH_95, latent);
                out.upper[s.first + i] = predictive_quantile(sweep_at(&s, i), HALF_WIDTH_95, latent);
            }
        }
    }
    sweep_close(&s);
}

/* Three, or as many as spare a number below a million its exponent. */
static int digits_for(double value) {
    return value >= 999 && value < 1e6 ? 1 + (int)log10(value + 1) : 3;
}

static void put_heading(picture *p, const acgp_verdict *v) {
    char line[200];
    text_format(
        line, sizeof line,
        "%" PRId64
        " rows. Left out in turn, RMSE %.*g against a deviation of %.*g; the 95%% intervals cover %.0f%%.",
        p->model->posterior->rows.count, digits_for(v->rmse), v->rmse, digits_for(v->deviation), v->deviation,
        100 * v->coverage);
    if (!isnan(v->accuracy))
        text_format(line, sizeof line,
                    "%" PRId64
                    " rows. Left out in turn, the log loss is %.3g, and %.0f%% are classed rightly.",
                    p->model->posterior->rows.count, v->nlpd, 100 * v->accuracy);
    svg_text(&p->svg, MARGIN, 28, "head", p->target, 70);
    svg_text(&p->svg, MARGIN, 48, "note", line, sizeof line);
    p->top = 86;
}

static void draw(picture *p) {
    const schema *s = &p->schema;
    bool all_numbers = true;
    for (int i = 0; i < s->input_columns; i++)
        all_numbers = all_numbers && s->columns[i].kind != CELL_TEXT && !s->columns[i].marked;
    put_heading(p, &verdict_known(p->model)->summary);
    bool along_time = p->model->info.series || isfinite(p->range[0]) || isfinite(p->range[1]);
    if (along_time || (all_numbers && s->input_columns == 1))
        picture_curve(p);
    map_plan map = along_time ? (map_plan){{-1}} : picture_plan_map(p);
    if (*map.inputs >= 0)
        picture_maps(p, &map);
    if (map.aspect > 0 && !p->model->posterior->prior->likelihood)
        picture_variogram(p, &map);
    if (p->model->info.inputs > (*map.inputs >= 0 ? 2 : all_numbers))
        picture_effects(p);
    picture_checks(p);
}

static char *framed(const picture *p) {
    svg whole = {.fault = p->svg.fault};
    double height = p->top - PANEL_GAP + 46;
    words_put(&whole,
              "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%.0f' viewBox='0 0 %d %.0f' "
              "role='img'>\n<title>",
              PICTURE_WIDTH, height, PICTURE_WIDTH, height);
    svg_words(&whole, p->target, 70);
    words_put(&whole, "</title>\n%s<rect width='100%%' height='100%%' fill='#fff'/>\n", style);
    if (!whole.fault->status &&
        host_reserve(whole.fault, &whole.text, &whole.capacity, whole.size + p->svg.size + 1, 1)) {
        memcpy(whole.text + whole.size, p->svg.text, p->svg.size);
        whole.size += p->svg.size;
    }
    words_put(&whole, "</svg>\n");
    return whole.text;
}

acgp_status acgp_model_plot(acgp_model *model, const char **text) {
    return acgp_model_plot_range(model, -INFINITY, INFINITY, text);
}

acgp_status acgp_model_plot_range(acgp_model *model, double lower, double upper, const char **text) {
    if (!model || !text)
        return ACGP_ERROR_ARGUMENT;
    *text = NULL;
    engine *e = model_enter(model, &model->posterior->source, true, ACGP_HOST);
    if (!e)
        return model_status(model);
    if ((isfinite(lower) || isfinite(upper)) && model->info.time_input < 0)
        fault_set(e->fault, ACGP_ERROR_ARGUMENT,
                  "a range is for a model with a date or with one input; leave it out");
    char label[24];
    picture p = {.svg.fault = e->fault,
                 .model = model,
                 .range = {lower, upper},
                 .schema = schema_decode(model->schema, model->info.inputs, model->info.targets, e->fault)};
    if (verdict_of(model) && !e->fault->status) {
        p.target = picture_name(schema_target_at(&p.schema, model->posterior->target), label);
        draw(&p);
        free(model->picture);
        model->picture = framed(&p);
    }
    free(p.svg.text);
    schema_free(&p.schema);
    if (!context_leave(model->context))
        *text = model->picture;
    return model_status(model);
}
