#include "model/verdict.h"

#include "base/statistics.h"
#include "model/idle.h"
#include "model/sites.h"
#include "observe/scores.h"

#include <stdlib.h>

/* Up to ALL_ROWS every row is left out. A sample of more gives the coverage to about 1%. */
enum { ALL_ROWS = 1024, SAMPLED_ROWS = 512, EXTREMES = 6 };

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
    score_sums sums = {0};
    for (const trial *t = v->trials; t < v->trials + v->trial_count; t++)
        if (t->sampled)
            scores_add(&sums,
                       (predictive){model->observation, 1,
                                    &(predictive_part){1, model_in_own_units(model, t->mean, t->variance)}},
                       model_in_own_units(model, t->target, 0).mean);
    acgp_scores scores = scores_of(sums);
    v->summary.rmse = scores.rmse;
    v->summary.nlpd = scores.nlpd;
    v->summary.coverage = scores.coverage;
    v->summary.deviation =
        model_spread_units(model, 1).scale * spread_of(model->chosen.y.values, model->rows.count).deviation;
}

const struct model_verdict *verdict_known(const acgp_model *model) {
    const struct model_verdict *v = model->verdicts;
    while (v && v->target != model->target)
        v = v->next;
    return v;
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
        v->summary.idle_count = idle_find(model, &v->summary, idle);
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
