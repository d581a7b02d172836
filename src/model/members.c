#include "model/members.h"

#include <inttypes.h>
#include <stdlib.h>

void members_add(acgp_model *model, member other) {
    size_t capacity = model->info.members;
    if (other.posterior &&
        host_reserve(&model->context->fault, &model->members, &capacity, capacity + 1, sizeof other)) {
        model->members[model->info.members++] = other;
    } else {
        posterior_destroy(other.posterior);
        free((char *)other.about.kernel);
    }
    model->info.gaussian = model_is_gaussian(model);
}

member members_extract(acgp_model *model) {
    member only = *model->members;
    *model->members = (member){0};
    acgp_model_destroy(model);
    return only;
}

void members_renumber(acgp_model *model, const int64_t *index, int64_t rows) {
    model->info.rows = rows;
    for (int m = 0; m < model->info.members; m++) {
        posterior_rows *own = &model_member(model, m)->rows;
        for (int64_t i = 0; i < own->count; i++)
            own->index[i] = index[own->index[i]];
    }
}

void members_observe(acgp_model *model, const observation *transform) {
    model->info.lml = transform->kind ? model_lml_under(model, transform) : model->info.lml;
    model_set_observation(model, transform);
    if (!model_is_gaussian(model))
        model_forget_verdicts(model);
}

static void refuse(const acgp_data *rows, int64_t row, double target, const observation *transform,
                   fault *f) {
    fault_set(
        f, ACGP_ERROR_DATA, "row %" PRId64 ": the target is %g, which has no %s; fit with the transform %s",
        data_row_number(rows, shuffle_make(rows->rows, 0, false), row), target,
        transform->kind == ACGP_TRANSFORM_LOG ? "logarithm" : "square root", target == 0 ? "sqrt" : "none");
}

warped_rows members_warp(const acgp_data *rows, const observation *transform, fault *f) {
    int64_t count = rows->rows, targets = 1 + rows->extra_count;
    warped_rows w = {*rows, f->status ? NULL : host_alloc(f, count, (targets + 1) * sizeof(double))};
    if (!w.columns)
        return w;
    double *noise = w.noises = w.columns + targets * count;
    for (int64_t i = 0; i < count && !f->status; i++) {
        for (int t = 0; t < targets; t++) {
            double target = t ? strided_get(rows->extra_targets, i, t - 1) : strided_get(rows->y, i, 0);
            if (!isfinite(w.columns[t * count + i] = transform->warp(target)))
                refuse(rows, i, target, transform, f);
        }
        noise[i] =
            linked_noise(transform->function, strided_get(rows->y, i, 0), strided_get(rows->noise, i, 0));
    }
    w.data.y = (strided){.values = w.columns, .row_stride = 1};
    w.data.noise = (strided){.values = noise, .row_stride = 1};
    w.data.knows_noise_floor = false;
    data_add_columns(&w.data, w.columns + count, rows->extra_count);
    return w;
}

range members_target_range(const acgp_data *rows) {
    range found = {INFINITY, -INFINITY, true};
    for (int t = 0; t <= rows->extra_count; t++) {
        strided y = data_with_target(rows, t).y;
        for (int64_t i = 0; i < rows->rows; i++) {
            double target = strided_get(y, i, 0);
            found = (range){fmin(found.least, target), fmax(found.most, target),
                            found.whole && target == floor(target)};
        }
    }
    return found;
}
