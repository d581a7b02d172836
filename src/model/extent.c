#include "model/extent.h"

#include "base/statistics.h"

#include <inttypes.h>
#include <stdlib.h>

/* As a share of an input's range: how far outside it a point has to be for a warning. Among few rows, the
 * range itself is short by a share of about 2 / rows, and so many times that are allowed. */
static const double far_share = 0.25, far_gaps = 5;

enum { ROWS_AT_ONCE = 256 };

static const double *extent_of(acgp_model *model) {
    int inputs = model->info.inputs;
    if (model->extent || !(model->extent = host_alloc(&model->context->fault, inputs, 2 * sizeof(double))))
        return model->extent;
    for (int d = 0; d < inputs; d++) {
        const double *x = model->posterior->rows.columns + d * model->posterior->rows.count;
        double least = *x, most = *x;
        for (int64_t i = 1; i < model->posterior->rows.count; i++) {
            least = x[i] < least ? x[i] : least;
            most = x[i] > most ? x[i] : most;
        }
        model->extent[d] = least;
        model->extent[inputs + d] = most;
    }
    return model->extent;
}

/* A series is meant to be forecast, and the sphere has no outside. */
static bool has_outside(const acgp_model *model, int input) {
    const kernel *k = &model->posterior->prior->kernel;
    for (const term *t = k->terms; t < k->terms + k->term_count; t++)
        if (term_frame(t) == FIELD_SPHERE && term_maps(t, input))
            return false;
    return input != model->info.time_input || !(model->dated || model->info.series);
}

/* Whether it and another input have the ranges of a longitude and a latitude. */
static bool looks_like_longitude(const acgp_model *model, int input) {
    const double *least = model->extent, *most = least + model->info.inputs;
    bool has_latitude = false;
    for (int d = 0; d < model->info.inputs; d++)
        has_latitude = has_latitude || (d != input && least[d] >= -90 && most[d] <= 90);
    return has_latitude && least[input] >= -360 && most[input] <= 720 && most[input] - least[input] <= 361;
}

typedef struct {
    int64_t count;
    double farthest; /* of their values */
    bool wraps;      /* a whole turn would bring one of them inside */
} strays;

static void count_strays(const acgp_model *model, int input, const double *x, int64_t count, strays *found) {
    double least = model->extent[input], most = model->extent[model->info.inputs + input],
           middle = (least + most) / 2, half = (most - least) / 2,
           far = 2 * half * fmax(far_share, 2 * far_gaps / (double)model->posterior->rows.count);
    for (int64_t i = 0; i < count && half > 0; i++) {
        double outside = fabs(x[i] - middle) - half;
        bool wraps = outside > far / far_gaps && fabs(outside + half - 360) <= half &&
                     looks_like_longitude(model, input);
        if (!(outside > far || wraps))
            continue;
        found->farthest =
            !found->count++ || outside + half > fabs(found->farthest - middle) ? x[i] : found->farthest;
        found->wraps = found->wraps || wraps;
    }
}

void extent_warn(acgp_model *model, const acgp_data *points) {
    fault *f = &model->context->fault;
    int inputs = model->info.inputs, worst = -1;
    if (points->on_device || (points->read && !points->schema.size) || points == &model->posterior->source ||
        !extent_of(model))
        return;
    strays *all = host_alloc(f, inputs, sizeof *all);
    double *columns = host_alloc(f, min64(points->rows, ROWS_AT_ONCE), (inputs + 2) * sizeof *columns);
    for (int64_t first = 0; all && columns && first < points->rows && !f->status; first += ROWS_AT_ONCE) {
        int64_t count = min64(ROWS_AT_ONCE, points->rows - first);
        data_read(points, shuffle_make(points->rows, 0, false), first, count, columns, f);
        for (int d = 0; d < inputs; d++)
            count_strays(model, d, columns + d * count, count, &all[d]);
    }
    for (int d = 0; all && d < inputs; d++)
        if (all[d].count > (worst < 0 ? 0 : all[worst].count) && has_outside(model, d))
            worst = d;
    if (all && worst >= 0)
        fault_warn(
            f,
            "%" PRId64 " of %" PRId64
            " points lie far outside the fitted range of %s, which is %.6g to %.6g, as far as %.6g; %s",
            all[worst].count, points->rows, data_input_label(points, worst).text, model->extent[worst],
            model->extent[inputs + worst], all[worst].farthest,
            all[worst].wraps ? "if these are degrees, fit with a kernel such as matern32(sphere=[lon,lat])"
                             : "check its unit, and heed their std");
    free(all);
    free(columns);
}

void exposure_warn(const acgp_model *model, const acgp_data *points) {
    if (model->info.exposed && !points->has_exposure && points != &model->posterior->source)
        fault_warn(&model->context->fault,
                   "the counts were fitted with an exposure, and these points have none, so each is taken to "
                   "have 1; give theirs to predict their counts");
}

static bool is_longitude(const acgp_model *model, int input) {
    const term *map = kernel_map(&model->posterior->prior->kernel);
    return map && term_frame(map) == FIELD_SPHERE && map->fields[FIELD_SPHERE].at[0] == input + 1;
}

/* Longitudes span the circle but for their widest gap. */
stretch extent_along(acgp_model *model, int input) {
    const double *least = extent_of(model);
    stretch found = least ? (stretch){least[input], least[model->info.inputs + input]} : (stretch){0};
    int64_t rows = model->posterior->rows.count;
    double widest = 360 - (found.to - found.from),
           *sorted = is_longitude(model, input) && widest >= 0
                         ? host_copy(&model->context->fault, model->posterior->rows.columns + input * rows,
                                     rows, sizeof *sorted)
                         : NULL;
    if (sorted)
        sort_ascending(sorted, rows);
    for (int64_t i = 1; sorted && i < rows; i++) {
        if (sorted[i] - sorted[i - 1] > widest) {
            widest = sorted[i] - sorted[i - 1];
            found = (stretch){sorted[i], sorted[i - 1] + 360};
        }
    }
    free(sorted);
    return found;
}

acgp_status acgp_model_grid(acgp_model *model, const int64_t *counts, double *nodes) {
    if (!model)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(model->context);
    int inputs = model->info.inputs;
    double total = 1;
    for (int d = 0; counts && d < inputs; d++)
        total *= (double)max64(0, counts[d]);
    if (!counts || !nodes || total < 1 || total > 0x1p56)
        return fault_set(f, ACGP_ERROR_ARGUMENT,
                         "a grid needs a positive count for each input, and a place for its nodes");
    if (model->posterior->level_counts)
        return fault_set(f, ACGP_ERROR_ARGUMENT, "a grid cannot run along text; give the points in a file");
    for (int64_t d = 0, run = 1; d < inputs && !f->status; run *= counts[d++]) {
        stretch along = extent_along(model, (int)d);
        for (int64_t node = 0; node < (int64_t)total; node++) {
            int64_t place = node / run % counts[d];
            double share = counts[d] > 1 ? (double)place / (double)(counts[d] - 1) : 0.5;
            nodes[node * inputs + d] = fmin(along.to, along.from + share * (along.to - along.from));
        }
    }
    return f->status;
}
