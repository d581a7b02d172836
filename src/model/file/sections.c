#include "model/file/sections.h"

#include "base/controls.h"
#include "gp/options.h"
#include "model/file/members.h"
#include "model/file/outcomes.h"
#include "posterior/sites.h"
#include "solvers/list.h"

#include <stdlib.h>
#include <string.h>

static void put_notes(const void *subject, wire_writer *w) {
    const acgp_model *model = subject;
    for (size_t i = 0; i < model->notes.count; i++) {
        wire_put_blob(w, model->notes.at[i].name, strlen(model->notes.at[i].name));
        wire_put_words(w, &model->notes.at[i].value, 1);
    }
}

static void put_targets(const void *subject, wire_writer *w) {
    const acgp_model *model = subject;
    int64_t more = model->posterior->rows.extra_count;
    wire_put_integer(w, more);
    wire_put_words(w, model->posterior->units, 2 * more);
    wire_put_words(w, model->posterior->rows.extra_targets, 2 * more * model->posterior->rows.count);
}

/* By their transforms. With none, a file has the section only for the floor. */
static const observation *const observations[] = {&floored_observation, &log_observation, &root_observation};

static void put_transform(const void *subject, wire_writer *w) {
    const acgp_model *model = subject;
    wire_put_integer(w, model->observation->kind);
}

static void put_nothing(const void *subject, wire_writer *w) {
    (void)subject, (void)w;
}

static void put_bend(const void *subject, wire_writer *w) {
    const acgp_model *model = subject;
    wire_put_words(w, &model->bend_ratio, 1);
}

static void put_gaps(const void *subject, wire_writer *w) {
    const acgp_model *model = subject;
    wire_put_integer(w, model->doubts_marked_gaps);
}

static void put_findings(const void *subject, wire_writer *w) {
    const acgp_model *model = subject;
    wire_put_integer(w, model->info.series);
    wire_put_blob(w, model->info.findings, strlen(model->info.findings));
}

static int parameter_count(const acgp_model *model) {
    parameter_layout layout;
    parameters_lay_out(model->posterior->prior, &layout);
    return layout.count;
}

static void put_errors(const void *subject, wire_writer *w) {
    const acgp_model *model = subject;
    wire_put_words(w, model->errors, parameter_count(model));
}

static void put_trend(const void *subject, wire_writer *w) {
    const acgp_model *model = subject;
    wire_put_integer(w, model->effects.count);
    for (const acgp_effect *e = model->effects.at; e < model->effects.at + model->effects.count; e++) {
        wire_put_integer(w, e->input);
        wire_put_words(w, (double[]){e->estimate, e->error}, 2);
    }
}

void sections_put(const acgp_model *model, wire_writer *w) {
    if (model->posterior->rows.extra_count)
        wire_put_section(w, "targets", put_targets, model);
    if (model->posterior->solver->table->save)
        model->posterior->solver->table->save(model->posterior, w);
    if (model->info.members > 1)
        wire_put_section(w, "members", members_put, model);
    if (model->observation != &plain_observation)
        wire_put_section(w, "transform", put_transform, model);
    if (model->observation->capped)
        wire_put_section(w, "ceiling", put_nothing, model);
    if (model->posterior->prior->likelihood)
        wire_put_section(w, "likelihood", likelihood_put, model);
    if (model->varying.posterior)
        wire_put_section(w, "varying noise", noise_put, model);
    if (model->varying.posterior)
        wire_put_section(w, "noise levels", levels_put, model);
    if (model->bend_ratio)
        wire_put_section(w, "bend", put_bend, model);
    if (model->doubts_gaps)
        wire_put_section(w, "gaps", put_gaps, model);
    if (model->errors)
        wire_put_section(w, "errors", put_errors, model);
    if (model->effects.count)
        wire_put_section(w, "trend", put_trend, model);
    if (*model->info.findings)
        wire_put_section(w, "findings", put_findings, model);
    if (model->info.partial)
        wire_put_section(w, "partial", put_nothing, model);
    if (model->notes.count)
        wire_put_section(w, "notes", put_notes, model);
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

static void get_targets(wire_reader *r, acgp_model *model, fault *f) {
    int64_t more = wire_get_integer(r, 1, MAX_TARGETS - 1), values = 2 * more * model->posterior->rows.count;
    r->bad = r->bad || model->posterior->units || model->info.members > 1 ||
             model->posterior->inducing_count ||
             model->posterior->solver->table->method > ACGP_METHOD_NEIGHBOURS ||
             r->left != 8 * (size_t)(2 * more + values);
    if (r->bad)
        return;
    posterior_rows rows = model->posterior->rows;
    model->posterior->rows = (posterior_rows){0};
    model->posterior->units = host_alloc(f, more, sizeof(affine));
    rows.extra_targets = host_alloc(f, values, sizeof(double));
    rows.extra_count = (int)more;
    posterior_set_rows(model->posterior, rows);
    if (f->status)
        return;
    wire_get_words(r, model->posterior->units, 2 * more);
    wire_get_words(r, rows.extra_targets, values);
    for (int64_t i = 0; i < values; i++)
        r->bad = r->bad || !isfinite(rows.extra_targets[i]);
    for (const affine *units = model->posterior->units; units < model->posterior->units + more; units++)
        r->bad = r->bad || !(units->scale > 0 && isfinite(units->scale + units->offset));
    if (!r->bad)
        sites_merge(model->posterior);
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
    r->bad = model->effects.at;
    int64_t count = wire_get_integer(r, 1, model->info.inputs + 1);
    if (!r->bad)
        model->effects.at = host_alloc(f, count, sizeof *model->effects.at);
    while (!r->bad && model->effects.at && model->effects.count < count) {
        acgp_effect *e = &model->effects.at[model->effects.count++];
        e->input = (int)wire_get_integer(r, -1, model->info.inputs - 1);
        wire_get_words(r, &e->estimate, 1);
        wire_get_words(r, &e->error, 1);
    }
}

typedef struct {
    const char *name;
    void (*get)(wire_reader *r, acgp_model *model, fault *f);
} section;

static const section sections[] = {
    {"notes", get_notes},         {"targets", get_targets},       {"members", members_get},
    {"transform", get_transform}, {"likelihood", likelihood_get}, {"varying noise", noise_get},
    {"noise levels", levels_get}, {"ceiling", get_ceiling},       {"bend", get_bend},
    {"gaps", get_gaps},           {"findings", get_findings},     {"errors", get_errors},
    {"trend", get_trend},         {"partial", get_partial},       {NULL}};

/* A solver's first section makes it the posterior's solver. Returns whether the name is any solver's. */
static bool get_of_solver(wire_reader *r, const char *name, posterior *p) {
    for (const solver_table *const *table = solver_list; *table; table++)
        if ((*table)->section && !strcmp(name, (*table)->section) &&
            ((r->bad = p->solver->table->method != ACGP_METHOD_EXACT) || !posterior_use(p, *table)))
            return true;
    return p->solver->table->load && p->solver->table->load(p, name, r);
}

void sections_get(wire_reader *r, acgp_model *model, fault *f) {
    char *name = wire_get_text(r, f);
    wire_reader content = {.bad = false};
    content.at = wire_get_blob(r, &content.left);
    const section *known = sections;
    while (name && known->name && strcmp(name, known->name) != 0)
        known++;
    if (name && !r->bad && known->name)
        known->get(&content, model, f);
    else if (name && !r->bad && !get_of_solver(&content, name, model->posterior))
        f->final = fault_set(
            f, ACGP_ERROR_FORMAT,
            "the model file has a section \"%.40s\", which this libacgp does not read; upgrade libacgp",
            name);
    r->bad = r->bad || content.bad || content.left;
    free(name);
}
