#include "model/verdict.h"

#include "base/statistics.h"
#include "model/predict.h"
#include "model/sites.h"

#include <stdlib.h>

/* Up to ALL_ROWS every row is left out. A sample of more gives the coverage to about 1%. */
enum { ALL_ROWS = 1024, SAMPLED_ROWS = 512, EXTREMES = 6, SLOPE_ROWS = 128 };

static int by_row(const void *left, const void *right) {
    const trial *a = left, *b = right;
    return a->row != b->row ? (a->row > b->row) - (a->row < b->row) : b->sampled - a->sampled;
}

/* Keeps in `extremes` the rows whose targets, times `sign`, are the largest. */
static void find_extremes(const double *y, int64_t rows, double sign, trial *extremes) {
    for (int64_t row = 0; row < rows; row++) {
        int place = (int)min64(row, EXTREMES);
        for (; place > 0 && sign * y[row] > sign * y[extremes[place - 1].row]; place--)
            if (place < EXTREMES)
                extremes[place] = extremes[place - 1];
        if (place < EXTREMES)
            extremes[place].row = row;
    }
}

static void choose_trials(const acgp_model *model, struct model_verdict *v) {
    int64_t rows = model->rows.count, count = v->summary.rows;
    for (int64_t i = 0; i < count; i++)
        v->trials[i] = (trial){.row = shuffle_at(shuffle_make(rows, 0, count < rows), i), .sampled = true};
    for (int side = 0; side < 2 && v->summary.rows < rows; side++, count += EXTREMES)
        find_extremes(model->chosen.y.values, rows, side ? 1 : -1, v->trials + count);
    qsort(v->trials, count, sizeof(trial), by_row);
    for (int64_t i = 0; i < count; i++)
        if (!i || v->trials[i].row != v->trials[v->trial_count - 1].row)
            v->trials[v->trial_count++] = v->trials[i];
}

static void run_trials(acgp_model *model, struct model_verdict *v, fault *f) {
    int64_t count = v->trial_count, *rows = host_alloc(f, count, sizeof *rows);
    double *moments = host_alloc(f, 2 * count, sizeof *moments);
    for (int64_t i = 0; rows && i < count; i++)
        rows[i] = v->trials[i].row;
    if (!f->status)
        sites_leave_out_rows(model, count < model->rows.count ? rows : NULL, count, moments, moments + count);
    for (int64_t i = 0; rows && moments && i < count && !f->status; i++) {
        v->trials[i].target = strided_get(model->chosen.y, rows[i], 0);
        v->trials[i].mean = moments[i];
        v->trials[i].variance = moments[count + i];
    }
    free(rows);
    free(moments);
}

static void summarise(const acgp_model *model, struct model_verdict *v) {
    acgp_verdict *s = &v->summary;
    for (const trial *t = v->trials; t < v->trials + v->trial_count; t++) {
        double square = pow(t->target - t->mean, 2), weight = t->sampled / (double)s->rows;
        s->rmse += weight * square;
        s->nlpd += weight * (square / t->variance + log(t->variance) + LOG_2PI) / 2;
        s->coverage += t->sampled && square <= HALF_WIDTH_95 * HALF_WIDTH_95 * t->variance;
    }
    double scale = model_spread_units(model, 1).scale;
    s->rmse = scale * sqrt(s->rmse);
    s->nlpd += log(scale);
    s->coverage /= (double)s->rows;
    s->deviation = scale * spread_of(model->chosen.y.values, model->rows.count).deviation;
}

/* Whether the mean's slope at the rows tells of an input's effect: no term can bend between its values. */
static bool is_gentle(const kernel *k, int inputs, int input, double deviation) {
    for (const term *t = k->terms; t < k->terms + k->term_count; t++)
        for (int d = 0; d < term_axis_count(t, inputs); d++)
            if (term_column(t, d) == input && term_is_radial(t) &&
                term_value(t, FIELD_LENGTHSCALE, d) < 2 * deviation)
                return false;
    return true;
}

/* An input is idle if a move of one deviation along it changes the mean by what chance would, or by under a
 * tenth of the error. */
static void find_idle_inputs(acgp_model *model, acgp_verdict *s, int *idle, fault *f) {
    int inputs = model->info.inputs;
    int64_t rows = model->rows.count, count = min64(rows, SLOPE_ROWS);
    if (kernel_has(&model->prior->kernel, TERM_CUSTOM) || model->prior->mean_function ||
        !(s->rmse < s->deviation))
        return;
    acgp_data spaced = model->source;
    spaced.rows = count;
    spaced.x.row_stride = spaced.y.row_stride = spaced.noise.row_stride = rows / count;
    double *slopes = host_alloc(f, count, inputs * sizeof *slopes),
           least = fmax(0.1, 1.5 / sqrt((double)rows)) * s->rmse;
    if (slopes)
        predict_slopes(model, &spaced, slopes);
    for (int d = 0; slopes && d < inputs && !f->status; d++) {
        double squares = 0, deviation = spread_of(model->rows.columns + d * rows, rows).deviation;
        for (int64_t i = 0; i < count; i++)
            squares += pow(slopes[i * inputs + d] * deviation, 2) / (double)count;
        if (sqrt(squares) <= fmin(least, 0.1 * s->deviation) &&
            is_gentle(&model->prior->kernel, inputs, d, deviation))
            idle[s->idle_count++] = d;
    }
    free(slopes);
}

const struct model_verdict *verdict_known(const acgp_model *model) {
    const struct model_verdict *v = model->verdicts;
    while (v && v->target != model->target)
        v = v->next;
    return v;
}

void verdicts_forget(acgp_model *model) {
    for (struct model_verdict *next; model->verdicts; model->verdicts = next) {
        next = model->verdicts->next;
        free(model->verdicts);
    }
}

const struct model_verdict *verdict_of(acgp_model *model) {
    fault *f = &model->context->fault;
    if (verdict_known(model))
        return verdict_known(model);
    int64_t rows = model->rows.count <= ALL_ROWS ? model->rows.count : SAMPLED_ROWS,
            room = rows + 2 * EXTREMES;
    model_ready(model, true);
    struct model_verdict *v =
        f->status ? NULL
                  : host_alloc(f, 1, sizeof *v + room * sizeof(trial) + model->info.inputs * sizeof(int));
    if (!v)
        return NULL;
    int *idle = (int *)(v->trials + room);
    v->summary = (acgp_verdict){.rows = rows, .idle_inputs = idle};
    choose_trials(model, v);
    run_trials(model, v, f);
    summarise(model, v);
    if (!f->status)
        find_idle_inputs(model, &v->summary, idle, f);
    if (f->status) {
        free(v);
        return NULL;
    }
    v->target = model->target;
    v->next = model->verdicts;
    return model->verdicts = v;
}

acgp_status acgp_model_verdict(acgp_model *model, const acgp_verdict **verdict) {
    if (!model || !verdict)
        return ACGP_ERROR_ARGUMENT;
    if (verdict_known(model)) {
        context_begin(model->context);
    } else if (context_enter(model->context)) {
        verdict_of(model);
        context_leave(model->context);
    }
    *verdict = model_status(model) ? NULL : &verdict_known(model)->summary;
    return model_status(model);
}
