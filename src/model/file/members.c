#include "model/file/members.h"

#include "model/members.h"
#include "posterior/sites.h"
#include "solvers/cholesky/conditioned.h"

#include <stdlib.h>

void members_put(const acgp_model *model, wire_writer *w) {
    wire_put_words(w, &model->member.weight, 1);
    for (int m = 1; m < model->info.members; m++) {
        const acgp_model *other = model_member(model, m);
        const acgp_member *about = &other->member;
        wire_put_words(w, (double[]){about->weight, about->noise, about->mean}, 3);
        wire_put_integer(w, about->drawn);
        wire_put_blob(w, about->kernel, strlen(about->kernel));
        for (int t = 0; t < model->info.targets; t++)
            wire_put_words(w, model_weights(&other->rows, model->info.inputs, t), model->rows.count);
    }
}

void kernel_get(wire_reader *r, acgp_model *model, fault *f) {
    char *text = wire_get_text(r, f);
    if (text && kernel_parse(&model->prior->kernel, text, f))
        kernel_fits(&model->prior->kernel, model->info.inputs, f);
    free(text);
    r->bad = r->bad || kernel_is_custom(&model->prior->kernel);
}

static void get_parameters(wire_reader *r, acgp_model *other, fault *f) {
    acgp_prior *prior = other->prior;
    wire_get_words(r, &other->member.weight, 1);
    wire_get_words(r, &prior->noise, 1);
    wire_get_words(r, &prior->mean, 1);
    other->member.drawn = (int)wire_get_integer(r, 0, 1);
    kernel_get(r, other, f);
    r->bad =
        r->bad || !(other->member.weight > 0 && prior->noise >= 0 && isfinite(prior->noise + prior->mean));
}

static void get_member(wire_reader *r, const acgp_model *model, acgp_model *other, fault *f) {
    other->kind = &exact_model;
    other->info.inputs = model->info.inputs;
    other->info.rows = model->info.rows;
    get_parameters(r, other, f);
    if (r->bad || f->status)
        return;
    other->units = host_copy(f, model->units, model->rows.extra_count, sizeof(affine));
    model_set_rows(other, members_copy_rows(model));
    for (int t = 0; t < model->info.targets && !f->status; t++) {
        double *weights = model_weights(&other->rows, model->info.inputs, t);
        wire_get_words(r, weights, model->rows.count);
        for (int64_t i = 0; i < model->rows.count; i++)
            r->bad = r->bad || !isfinite(weights[i]);
    }
    if (r->bad || f->status)
        return;
    sites_merge(other);
    model_describe(other, NULL);
}

void members_get(wire_reader *r, acgp_model *model, fault *f) {
    r->bad = model->info.members > 1;
    wire_get_words(r, &model->member.weight, 1);
    double total = model->member.weight;
    while (r->left && !r->bad && !f->status && model->info.members < MOST_MEMBERS) {
        acgp_model *other = model_create(
            model->context, host_copy(f, &(acgp_prior){.context = model->context}, 1, sizeof(acgp_prior)));
        if (other)
            get_member(r, model, other, f);
        total += other ? other->member.weight : 0;
        members_add(model, other);
    }
    r->bad = r->bad || !(model->member.weight > 0 && fabs(total - 1) < 1e-9);
}
