#include "model/file/outcomes.h"

#include "model/file/members.h"
#include "model/varying.h"
#include "posterior/rows.h"

#include <stdlib.h>
#include <string.h>

void likelihood_put(const void *subject, wire_writer *w) {
    const acgp_model *model = subject;
    const likelihood *l = model->posterior->prior->likelihood;
    wire_put_words(w, (int64_t[]){l->kind, model->info.exposed}, 2);
    wire_put_words(w, model->posterior->prior->own, l->own_count);
    wire_put_words(w, model->posterior->rows.raw_targets, 2 * model->posterior->rows.count);
}

void likelihood_get(wire_reader *r, acgp_model *model, fault *f) {
    acgp_prior *prior = model->posterior->prior;
    const likelihood *l =
        likelihood_of(wire_get_integer(r, ACGP_LIKELIHOOD_STUDENT, ACGP_LIKELIHOOD_NEGATIVE_BINOMIAL));
    r->bad = r->bad || prior->likelihood || model->errors; /* which count its parameters */
    if (r->bad)
        return;
    int64_t count = model->posterior->rows.count;
    prior->likelihood = l;
    model->info.exposed = (int)wire_get_integer(r, 0, likelihood_counts(l));
    wire_get_words(r, prior->own, l->own_count);
    for (int k = 0; k < l->own_count; k++)
        r->bad = r->bad || !(prior->own[k] > 0 && isfinite(prior->own[k]));
    const double *raw_targets = model->posterior->rows.raw_targets = wire_get_reals(r, 2 * count, f);
    for (int64_t i = 0; raw_targets && i < count; i++)
        r->bad = r->bad || l->refusal(raw_targets[i]) || raw_targets[count + i] < 0;
}

/* Only its means are used, so its inputs and its weights are all that it needs of its rows. */
void noise_put(const void *subject, wire_writer *w) {
    const acgp_model *model = subject;
    const posterior *noise = model->varying.posterior;
    const posterior_rows *rows = &noise->sites.rows;
    wire_put_words(w, (double[]){noise->prior->mean, model->varying.law.shift}, 2);
    wire_put_blob(w, model->varying.kernel, strlen(model->varying.kernel));
    wire_put_integer(w, rows->count);
    wire_put_words(w, rows->columns, noise->inputs * rows->count);
    wire_put_words(w, posterior_weights(rows, noise->inputs, 0), rows->count);
}

void noise_get(wire_reader *r, acgp_model *model, fault *f) {
    r->bad = model->varying.posterior;
    int inputs = model->info.inputs + 1;
    posterior *noise = r->bad ? NULL : posterior_to_read(model->context, inputs);
    if (!noise)
        return;
    double levels[2];
    wire_get_words(r, levels, 2);
    varying_attach(model, (varying_noise){noise, {levels[1], INFINITY}});
    noise->prior->mean = levels[0];
    kernel_get(r, noise, f);
    model->varying.kernel = r->bad || f->status ? NULL : kernel_format(&noise->prior->kernel, f);
    int64_t count = wire_get_integer(r, 1, model->posterior->rows.count);
    model->varying.law.even = 0.5 / (sqrt((double)count) + 1); /* unless the section of its levels follows */
    double *values = wire_get_reals(r, (inputs + 1) * count, f);
    r->bad = r->bad || !isfinite(levels[0] + levels[1]);
    if (!r->bad && !f->status)
        posterior_set_rows(noise, posterior_rows_create(count, inputs, 0, f));
    if (!r->bad && !f->status && values) {
        memcpy(noise->rows.columns, values, inputs * count * sizeof *values);
        memcpy(posterior_weights(&noise->rows, inputs, 0), values + inputs * count, count * sizeof *values);
    }
    free(values);
}

void levels_put(const void *subject, wire_writer *w) {
    const acgp_model *model = subject;
    const varying_noise *noise = &model->varying;
    wire_put_words(w, (double[]){noise->law.most, noise->law.even}, 2);
    if (noise->of_rows)
        wire_put_words(w, noise->of_rows, model->posterior->rows.count);
}

void levels_get(wire_reader *r, acgp_model *model, fault *f) {
    varying_noise *noise = &model->varying;
    wire_get_words(r, &noise->law.most, 1);
    wire_get_words(r, &noise->law.even, 1);
    r->bad = r->bad || !noise->posterior || noise->of_rows ||
             !(noise->law.most > -INFINITY && noise->law.even >= 0 && noise->law.even <= 1);
    if (!r->bad && r->left)
        noise->of_rows = wire_get_reals(r, model->posterior->rows.count, f);
}
