#include "model/verdict.h"

#include "base/statistics.h"
#include "gp/predictive/scores.h"
#include "model/idle.h"
#include "model/members.h"
#include "model/sweep.h"

#include <stdlib.h>

enum { EXTREMES = 6 };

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
    int64_t rows = model->posterior->rows.count, count = v->summary.rows;
    for (int64_t i = 0; i < count; i++)
        v->trials[i] = (trial){.row = left_out_row(model->posterior, i), .sampled = true};
    for (int side = 0; side < 2 && v->summary.rows < rows; side++, count += EXTREMES)
        find_extremes(model->posterior->chosen.y.values, rows, side ? 1 : -1, v->trials + count);
    qsort(v->trials, count, sizeof(trial), by_row);
    for (int64_t i = 0; i < count; i++)
        if (!i || v->trials[i].row != v->trials[v->trial_count - 1].row)
            v->trials[v->trial_count++] = v->trials[i];
}

static void record_trial(const acgp_model *model, predictive p, trial *t) {
    affine units = posterior_units(model->posterior, model->posterior->target);
    gaussian warped = predictive_warped(p);
    t->target = strided_get(model->posterior->chosen.y, t->row, 0);
    t->mean = (warped.mean - units.offset) / units.scale;
    t->variance = warped.variance / square(units.scale);
    t->observed = model_target(model, t->row);
    t->predicted = predictive_mean(p);
    t->level = predictive_level(p, t->observed);
}

static void run_trials(acgp_model *model, struct model_verdict *v, fault *f) {
    int64_t count = v->trial_count, *rows = host_alloc(f, count, sizeof *rows);
    for (int64_t i = 0; rows && i < count; i++)
        rows[i] = v->trials[i].row;
    sweep s = sweep_leave_out(model, count < model->posterior->rows.count ? rows : NULL, count);
    score_sums sums = {0};
    for (int64_t i = 0; s.parts && i < count; i++) {
        record_trial(model, sweep_at(&s, i), &v->trials[i]);
        if (v->trials[i].sampled)
            scores_add(&sums, sweep_at(&s, i), v->trials[i].observed);
    }
    acgp_scores scores = scores_of(sums);
    v->summary.rmse = scores.rmse;
    v->summary.nlpd = scores.nlpd;
    v->summary.coverage = scores.coverage;
    v->summary.accuracy = scores.accuracy;
    free(rows);
    sweep_close(&s);
}

static double warped_deviation(const acgp_model *model) {
    return posterior_spread_units(model->posterior, 1).scale *
           spread_of(model->posterior->chosen.y.values, model->posterior->rows.count).deviation;
}

static double deviation_of(const acgp_model *model, fault *f) {
    double *targets = model->observation != &plain_observation || model->posterior->rows.raw_targets
                          ? host_alloc(f, model->posterior->rows.count, sizeof *targets)
                          : NULL;
    for (int64_t i = 0; targets && i < model->posterior->rows.count; i++)
        targets[i] = model_target(model, i);
    double deviation =
        targets ? spread_of(targets, model->posterior->rows.count).deviation : warped_deviation(model);
    free(targets);
    return deviation;
}

/* An input is idle if it is so in every member that is an optimum, by the errors of the warped target. */
static int find_idle(acgp_model *model, const struct model_verdict *v, int *idle) {
    acgp_verdict warped = {.deviation = warped_deviation(model)};
    for (const trial *t = v->trials; t < v->trials + v->trial_count; t++)
        warped.rmse += t->sampled * square(t->target - t->mean) / (double)v->summary.rows;
    warped.rmse = posterior_spread_units(model->posterior, 1).scale * sqrt(warped.rmse);
    int count = idle_find(model, model->posterior, &warped, idle),
        *own = host_alloc(&model->context->fault, model->info.inputs, sizeof *own);
    for (int m = 1; own && count && m < model->info.members; m++) {
        if (model->members[m].about.drawn)
            continue;
        int own_count = idle_find(model, model_member(model, m), &warped, own), kept = 0;
        for (int i = 0; i < count; i++)
            for (int j = 0; j < own_count; j++)
                if (own[j] == idle[i])
                    idle[kept++] = own[j];
        count = kept;
    }
    free(own);
    return count;
}

const struct model_verdict *verdict_known(const acgp_model *model) {
    const struct model_verdict *v = model->verdicts;
    while (v && v->target != model->posterior->target)
        v = v->next;
    return v;
}

const struct model_verdict *verdict_of(acgp_model *model) {
    fault *f = &model->context->fault;
    if (verdict_known(model))
        return verdict_known(model);
    int64_t rows = left_out_count(model->posterior), room = rows + 2 * EXTREMES;
    posterior_ready(model->posterior, true);
    struct model_verdict *v =
        f->status ? NULL
                  : host_alloc(f, 1, sizeof *v + room * sizeof(trial) + model->info.inputs * sizeof(int));
    if (!v)
        return NULL;
    int *idle = (int *)(v->trials + room);
    v->summary = (acgp_verdict){.rows = rows, .idle_inputs = idle};
    choose_trials(model, v);
    run_trials(model, v, f);
    v->summary.deviation = deviation_of(model, f);
    v->summary.advice = model->advice ? model->advice : "";
    v->summary.setting = model->advice ? model->advised_setting : "";
    if (!f->status)
        v->summary.idle_count = find_idle(model, v, idle);
    if (f->status) {
        free(v);
        return NULL;
    }
    v->target = model->posterior->target;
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
