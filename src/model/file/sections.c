#include "model/file/sections.h"

#include "base/controls.h"
#include "gp/options.h"
#include "model/file/members.h"
#include "model/file/outcomes.h"
#include "posterior/sites.h"
#include "solvers/cg/conditioned.h"
#include "solvers/vecchia/conditioned.h"

#include <stdlib.h>
#include <string.h>

static void put_notes(const acgp_model *model, wire_writer *w) {
    for (size_t i = 0; i < model->notes.count; i++) {
        wire_put_blob(w, model->notes.at[i].name, strlen(model->notes.at[i].name));
        wire_put_words(w, &model->notes.at[i].value, 1);
    }
}

static void put_targets(const acgp_model *model, wire_writer *w) {
    int64_t more = model->rows.extra_count;
    wire_put_integer(w, more);
    wire_put_words(w, model->units, 2 * more);
    wire_put_words(w, model->rows.extra_targets, 2 * more * model->rows.count);
}

static void put_neighbours(const acgp_model *model, wire_writer *w) {
    wire_put_integer(w, model->nearby.neighbours);
}

static void put_iterations(const acgp_model *model, wire_writer *w) {
    put_neighbours(model, w);
    wire_put_integer(w, model->nearby.iterations);
    wire_put_words(w, &model->nearby.sharpening, 1);
    wire_put_words(w, model->nearby.residuals, model->sites.rows.count * model->info.targets);
}

static void put_inducing(const acgp_model *model, wire_writer *w) {
    const inducing_points *inducing = &model->nearby.inducing;
    wire_put_integer(w, inducing->count);
    wire_put_words(w, &inducing->nugget, 1);
    for (int k = 0; k < inducing->count; k++)
        wire_put_integer(w, inducing->rows[k]);
    wire_put_words(w, inducing->values, (int64_t)inducing->count * model->info.targets);
    wire_put_words(w, inducing->root, (int64_t)inducing->count * inducing->count);
}

/* By their transforms. With none, a file has the section only for the floor. */
static const observation *const observations[] = {&floored_observation, &log_observation, &root_observation};

static void put_transform(const acgp_model *model, wire_writer *w) {
    wire_put_integer(w, model->observation->kind);
}

static void put_nothing(const acgp_model *model, wire_writer *w) {
    (void)model, (void)w;
}

static void put_bend(const acgp_model *model, wire_writer *w) {
    wire_put_words(w, &model->bend_ratio, 1);
}

static void put_gaps(const acgp_model *model, wire_writer *w) {
    wire_put_integer(w, model->doubts_marked_gaps);
}

static void put_findings(const acgp_model *model, wire_writer *w) {
    wire_put_integer(w, model->info.series);
    wire_put_blob(w, model->info.findings, strlen(model->info.findings));
}

static int parameter_count(const acgp_model *model) {
    parameter_layout layout;
    parameters_lay_out(model->prior, &layout);
    return layout.count;
}

static void put_errors(const acgp_model *model, wire_writer *w) {
    wire_put_words(w, model->errors, parameter_count(model));
}

static void put_trend(const acgp_model *model, wire_writer *w) {
    wire_put_integer(w, model->effect_count);
    for (const acgp_effect *e = model->effects; e < model->effects + model->effect_count; e++) {
        wire_put_integer(w, e->input);
        wire_put_words(w, (double[]){e->estimate, e->error}, 2);
    }
}

static void put_section(const acgp_model *model, const char *name,
                        void (*put)(const acgp_model *, wire_writer *), wire_writer *w) {
    wire_writer counter = {NULL, 0};
    put(model, &counter);
    wire_put_blob(w, name, strlen(name));
    wire_put_integer(w, (int64_t)counter.size);
    put(model, w);
}

void sections_put(const acgp_model *model, wire_writer *w) {
    if (model->rows.extra_count)
        put_section(model, "targets", put_targets, w);
    if (model->kind == &nearest_model)
        put_section(model, "neighbours", put_neighbours, w);
    if (model->kind == &iterative_model)
        put_section(model, "iterations", put_iterations, w);
    if (model->nearby.inducing.count)
        put_section(model, "head", put_inducing, w);
    if (model->info.members > 1)
        put_section(model, "members", members_put, w);
    if (model->observation != &plain_observation)
        put_section(model, "transform", put_transform, w);
    if (model->observation->capped)
        put_section(model, "ceiling", put_nothing, w);
    if (model->prior->likelihood)
        put_section(model, "likelihood", likelihood_put, w);
    if (model->varying.model)
        put_section(model, "varying noise", noise_put, w);
    if (model->varying.model)
        put_section(model, "noise levels", levels_put, w);
    if (model->bend_ratio)
        put_section(model, "bend", put_bend, w);
    if (model->doubts_gaps)
        put_section(model, "gaps", put_gaps, w);
    if (model->errors)
        put_section(model, "errors", put_errors, w);
    if (model->effect_count)
        put_section(model, "trend", put_trend, w);
    if (*model->info.findings)
        put_section(model, "findings", put_findings, w);
    if (model->info.partial)
        put_section(model, "partial", put_nothing, w);
    if (model->notes.count)
        put_section(model, "notes", put_notes, w);
}

static void get_notes(wire_reader *r, acgp_model *model, fault *f) {
    while (r->left && !r->bad && !f->status) {
        char *name = wire_get_text(r, f);
        double value = NAN;
        wire_get_words(r, &value, 1);
        notes_set(&model->notes, name, value, f);
        free(name);
    }
}

static void get_neighbours(wire_reader *r, acgp_model *model, fault *f) {
    (void)f;
    r->bad = model->nearby.residuals;
    model->kind = &nearest_model;
    model->nearby.neighbours = (int)wire_get_integer(r, 1, MOST_NEIGHBOURS);
    r->bad = r->bad || neighbourhood_refusal(model->prior);
}

static void get_targets(wire_reader *r, acgp_model *model, fault *f) {
    int64_t more = wire_get_integer(r, 1, MAX_TARGETS - 1), values = 2 * more * model->rows.count;
    r->bad = r->bad || model->units || model->info.members > 1 || model->nearby.inducing.count ||
             model->nearby.residuals || r->left != 8 * (size_t)(2 * more + values);
    if (r->bad)
        return;
    model_rows rows = model->rows;
    model->rows = (model_rows){0};
    model->units = host_alloc(f, more, sizeof(affine));
    rows.extra_targets = host_alloc(f, values, sizeof(double));
    rows.extra_count = (int)more;
    model_set_rows(model, rows);
    if (f->status)
        return;
    wire_get_words(r, model->units, 2 * more);
    wire_get_words(r, rows.extra_targets, values);
    for (int64_t i = 0; i < values; i++)
        r->bad = r->bad || !isfinite(rows.extra_targets[i]);
    for (const affine *units = model->units; units < model->units + more; units++)
        r->bad = r->bad || !(units->scale > 0 && isfinite(units->scale + units->offset));
    if (!r->bad)
        sites_merge(model);
}

static void get_iterations(wire_reader *r, acgp_model *model, fault *f) {
    model_nearby *near = &model->nearby;
    r->bad = near->neighbours;
    if (r->bad)
        return;
    get_neighbours(r, model, f);
    model->kind = &iterative_model;
    near->iterations = (int)wire_get_integer(r, 0, INT32_MAX);
    wire_get_words(r, &near->sharpening, 1);
    near->residuals = wire_get_reals(r, model->sites.rows.count * model->info.targets, f);
    r->bad = r->bad || !(near->sharpening >= 1 && isfinite(near->sharpening));
}

static void get_inducing(wire_reader *r, acgp_model *model, fault *f) {
    inducing_points *inducing = &model->nearby.inducing;
    r->bad = inducing->count || !model->nearby.neighbours;
    if (r->bad)
        return;
    inducing->count = (int)wire_get_integer(r, 1, MOST_INDUCING);
    wire_get_words(r, &inducing->nugget, 1);
    inducing->rows = host_alloc(f, inducing->count, sizeof *inducing->rows);
    for (int k = 0; inducing->rows && k < inducing->count; k++)
        inducing->rows[k] = (int32_t)wire_get_integer(r, 0, model->sites.rows.count - 1);
    inducing->values = wire_get_reals(r, (int64_t)inducing->count * model->info.targets, f);
    inducing->root = wire_get_reals(r, (int64_t)inducing->count * inducing->count, f);
    r->bad = r->bad || !(inducing->nugget >= 0 && isfinite(inducing->nugget));
}

static void get_transform(wire_reader *r, acgp_model *model, fault *f) {
    (void)f;
    r->bad = model->observation != &plain_observation;
    model_set_observation(model, observations[wire_get_integer(r, ACGP_TRANSFORM_NONE, ACGP_TRANSFORM_SQRT)]);
}

static void get_ceiling(wire_reader *r, acgp_model *model, fault *f) {
    (void)f;
    r->bad = model->observation != &floored_observation;
    model_set_observation(model, &share_observation);
}

static void get_partial(wire_reader *r, acgp_model *model, fault *f) {
    (void)r;
    model->info.partial = true;
    fault_warn(f, "the model is partial, since its fit was interrupted; fit it again for the best one");
}

static void get_bend(wire_reader *r, acgp_model *model, fault *f) {
    (void)f;
    wire_get_words(r, &model->bend_ratio, 1);
    r->bad = r->bad || model_link(model) != &log_observation ||
             !(model->bend_ratio >= 1 && isfinite(model->bend_ratio));
}

static void get_gaps(wire_reader *r, acgp_model *model, fault *f) {
    (void)f;
    model->doubts_gaps = true;
    model->doubts_marked_gaps = wire_get_integer(r, 0, 1);
}

static void get_findings(wire_reader *r, acgp_model *model, fault *f) {
    r->bad = *model->info.findings;
    model->info.series = (int)wire_get_integer(r, 0, 1);
    char *text = wire_get_text(r, f);
    if (!text || !*text) {
        free(text);
        return;
    }
    controls_mask(text);
    model->info.findings = text;
}

static void get_errors(wire_reader *r, acgp_model *model, fault *f) {
    int count = parameter_count(model);
    r->bad = model->errors;
    if (!r->bad && (model->errors = host_alloc(f, count, sizeof *model->errors)))
        wire_get_words(r, model->errors, count);
}

static void get_trend(wire_reader *r, acgp_model *model, fault *f) {
    r->bad = model->effects;
    int64_t count = wire_get_integer(r, 1, model->info.inputs + 1);
    if (!r->bad)
        model->effects = host_alloc(f, count, sizeof *model->effects);
    while (!r->bad && model->effects && model->effect_count < count) {
        acgp_effect *e = &model->effects[model->effect_count++];
        e->input = (int)wire_get_integer(r, -1, model->info.inputs - 1);
        wire_get_words(r, &e->estimate, 1);
        wire_get_words(r, &e->error, 1);
    }
}

typedef struct {
    const char *name;
    void (*get)(wire_reader *r, acgp_model *model, fault *f);
} section;

static const section sections[] = {{"notes", get_notes},         {"neighbours", get_neighbours},
                                   {"targets", get_targets},     {"iterations", get_iterations},
                                   {"head", get_inducing},       {"members", members_get},
                                   {"transform", get_transform}, {"likelihood", likelihood_get},
                                   {"varying noise", noise_get}, {"noise levels", levels_get},
                                   {"ceiling", get_ceiling},     {"bend", get_bend},
                                   {"gaps", get_gaps},           {"findings", get_findings},
                                   {"errors", get_errors},       {"trend", get_trend},
                                   {"partial", get_partial},     {NULL}};

void sections_get(wire_reader *r, acgp_model *model, fault *f) {
    char *name = wire_get_text(r, f);
    wire_reader content = {.bad = false};
    content.at = wire_get_blob(r, &content.left);
    const section *known = sections;
    while (name && known->name && strcmp(name, known->name) != 0)
        known++;
    if (name && !r->bad && known->name)
        known->get(&content, model, f);
    else if (name && !r->bad)
        f->final = fault_set(
            f, ACGP_ERROR_FORMAT,
            "the model file has a section \"%.40s\", which this libacgp does not read; upgrade libacgp",
            name);
    r->bad = r->bad || content.bad || content.left;
    free(name);
}
