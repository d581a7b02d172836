#include "model/file/members.h"

#include "model/members.h"
#include "posterior/rows.h"
#include "posterior/sites.h"
#include "solvers/list.h"

#include <stdlib.h>

void members_put(const void *subject, wire_writer *w) {
    const acgp_model *model = subject;
    wire_put_words(w, &model->members->about.weight, 1);
    for (int m = 1; m < model->info.members; m++) {
        const posterior *p = model_member(model, m);
        const acgp_member *about = &model->members[m].about;
        wire_put_words(w, (double[]){about->weight, about->noise, about->mean}, 3);
        wire_put_integer(w, about->drawn);
        wire_put_blob(w, about->kernel, strlen(about->kernel));
        for (int t = 0; t < p->targets; t++)
            wire_put_words(w, posterior_weights(&p->rows, p->inputs, t), p->rows.count);
    }
}

posterior *posterior_to_read(acgp_context *context, int inputs) {
    acgp_prior *prior = host_copy(&context->fault, &(acgp_prior){.context = context}, 1, sizeof *prior);
    posterior *p = posterior_create(context, prior, inputs);
    if (p)
        posterior_use(p, solver_of(ACGP_METHOD_EXACT));
    return p;
}

void kernel_get(wire_reader *r, posterior *p, fault *f) {
    char *text = wire_get_text(r, f);
    if (text && kernel_parse(&p->prior->kernel, text, f))
        kernel_fits(&p->prior->kernel, p->inputs, f);
    free(text);
    r->bad = r->bad || kernel_is_custom(&p->prior->kernel);
}

static void get_member(wire_reader *r, const posterior *heaviest, member *other, fault *f) {
    posterior *p = other->posterior;
    wire_get_words(r, &other->about.weight, 1);
    wire_get_words(r, &p->prior->noise, 1);
    wire_get_words(r, &p->prior->mean, 1);
    other->about.drawn = (int)wire_get_integer(r, 0, 1);
    kernel_get(r, p, f);
    r->bad = r->bad ||
             !(other->about.weight > 0 && p->prior->noise >= 0 && isfinite(p->prior->noise + p->prior->mean));
    if (r->bad || f->status)
        return;
    p->units = host_copy(f, heaviest->units, heaviest->rows.extra_count, sizeof(affine));
    posterior_set_rows(p, posterior_rows_copy(heaviest));
    for (int t = 0; t < p->targets && !f->status; t++) {
        double *weights = posterior_weights(&p->rows, p->inputs, t);
        wire_get_words(r, weights, p->rows.count);
        for (int64_t i = 0; i < p->rows.count; i++)
            r->bad = r->bad || !isfinite(weights[i]);
    }
    if (r->bad || f->status)
        return;
    sites_merge(p);
    member_describe(other);
}

void members_get(wire_reader *r, acgp_model *model, fault *f) {
    r->bad = model->info.members > 1;
    wire_get_words(r, &model->members->about.weight, 1);
    double total = model->members->about.weight;
    while (r->left && !r->bad && !f->status && model->info.members < MOST_MEMBERS) {
        member other = {posterior_to_read(model->context, model->info.inputs)};
        if (other.posterior)
            get_member(r, model->posterior, &other, f);
        total += other.about.weight;
        members_add(model, other);
    }
    r->bad = r->bad || !(model->members->about.weight > 0 && fabs(total - 1) < 1e-9);
}
