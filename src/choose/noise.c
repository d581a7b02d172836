#include "choose/noise.h"

#include "base/clock.h"
#include "base/statistics.h"
#include "base/words.h"
#include "model/advice.h"
#include "model/sites.h"
#include "model/sweep.h"
#include "model/varying.h"
#include "model/verdict.h"

#include <stdlib.h>
#include <string.h>

/* A squared error tells little, so beliefs keep the function smooth. Length scales are in each input's
 * deviations, times the root of their term's count of inputs. */
static const belief variance_belief = {0.5, 1.5}, scale_belief = {3, 0.8, 0.8, true};

/* A term for the inputs, and one for the level. */
static acgp_prior *prior_for(const acgp_model *model) {
    fault *f = &model->context->fault;
    int inputs = model->info.inputs;
    words w = {f};
    words_put(&w, "matern52(columns=[1");
    for (int d = 1; d < inputs; d++)
        words_put(&w, ",%d", d + 1);
    words_put(&w, "])+matern52(columns=[%d])", inputs + 1);
    acgp_prior *prior = host_copy(f, &(acgp_prior){.context = model->context}, 1, sizeof *prior);
    if (prior && w.text && kernel_parse(&prior->kernel, w.text, f)) {
        prior_set_likelihood(prior, &square_likelihood);
        for (int i = 0; i < 2; i++) {
            prior->term_limits[i][FIELD_VARIANCE].belief = variance_belief;
            prior->term_limits[i][FIELD_LENGTHSCALE].belief = scale_belief;
        }
        prior->term_limits[0][FIELD_LENGTHSCALE].belief.median *= sqrt(inputs);
    }
    free(w.text);
    return prior;
}

/* A random sample of the rows, each with its squared error in units of its variance. */
static levelled squared_errors(acgp_model *model) {
    int64_t all = model->rows.count, count = min64(all, NOISE_ROWS),
            *rows = host_alloc(&model->context->fault, all, sizeof *rows);
    for (int64_t i = 0; rows && i < count; i++)
        rows[shuffle_at(shuffle_make(all, 0, true), i)] = 1;
    for (int64_t row = 0, listed = 0; rows && row < all; row++)
        if (rows[row])
            rows[listed++] = row;
    sweep s = sweep_leave_out(model, rows, count);
    levelled errors = s.parts ? varying_inputs(model, &model->source, rows, count, s.parts) : (levelled){0};
    for (int64_t i = 0; errors.columns && rows && i < count; i++) {
        gaussian predicted = predictive_warped(sweep_at(&s, i));
        errors.columns[errors.data.inputs * count + i] =
            predicted.variance > 0
                ? square(strided_get(model->source.y, rows[i], 0) - predicted.mean) / predicted.variance
                : 1;
    }
    sweep_close(&s);
    free(rows);
    return errors;
}

/* With each error left out of the noise's model too: the shift that suits them best, and what that gains a
 * row over the best constant. */
static double measure(acgp_model *noise, double *shift) {
    int64_t count = noise->rows.count;
    double *mean = host_alloc(&noise->context->fault, count, 2 * sizeof *mean), plain = 0, scaled = 0,
           loss = 0;
    model_ready(noise, true);
    if (mean && !model_status(noise))
        sites_leave_out_rows(noise, NULL, count, mean, mean + count);
    for (int64_t i = 0; mean && i < count; i++) {
        plain += noise->rows.outcomes[i] / (double)count;
        scaled += noise->rows.outcomes[i] * exp(-mean[i]) / (double)count;
    }
    for (int64_t i = 0; mean && i < count; i++) {
        double factor = varying_factor(noise, mean[i] + log(scaled));
        loss += (log(factor) + noise->rows.outcomes[i] / factor) / (double)count;
    }
    free(mean);
    model_release(noise); /* its means need no factor */
    *shift = log(scaled);
    return (log(plain) + 1 - loss) / 2;
}

static acgp_model *fit_errors(const fit_request *r, acgp_model *model) {
    fault *f = &model->context->fault;
    levelled errors = squared_errors(model);
    acgp_prior *prior = prior_for(model);
    acgp_options options = options_or_defaults(NULL);
    options.method = ACGP_METHOD_EXACT;
    options.priors = ACGP_PRIORS_NONE;
    options.max_seconds = r->options->max_seconds;
    options.inner = (inner_options){.is_part = true, .has_start = true, .is_silent = true};
    fault before = *f;
    acgp_model *noise =
        f->status ? NULL
                  : fit_run(&(fit_request){prior, &errors.data, &options, .start_time = r->start_time}).model;
    memcpy(f->warning, before.warning, sizeof f->warning);
    acgp_prior_destroy(prior);
    free(errors.columns);
    return noise;
}

/* A forecast's variance is not the noise's, so a series is left as it is. */
static bool is_worth_trying(const fit_request *r, acgp_model *model) {
    double limit = r->options->max_seconds;
    if (!r->prior->automatic || model->prior->likelihood || model->info.targets > 1 || model->info.series ||
        !model->info.converged || model->rows.count < FEW_ROWS ||
        (limit > 0 && engine_agree(&model->context->engine, clock_seconds() - r->start_time) > limit / 2))
        return false;
    const struct model_verdict *v = verdict_of(model);
    return v && advice_noise_varies(model, v);
}

void noise_learn(const fit_request *r, acgp_model *model) {
    fault *f = &model->context->fault;
    acgp_choice choice = r->options->varying_noise;
    bool asked = choice == ACGP_CHOICE_ON ||
                 (!choice && r->earlier && r->earlier->noise_model && !r->prior->automatic);
    if (asked && model->rows.count < LEAST_REVIEWED_ROWS) {
        fault_warn(f, "so few rows cannot show how the noise varies, so it is the same everywhere");
        return;
    }
    acgp_model *noise = asked || (!choice && is_worth_trying(r, model)) ? fit_errors(r, model) : NULL;
    double shift = NAN, gain = noise ? measure(noise, &shift) : NAN;
    if (!f->status && isfinite(shift) && (asked || gain > 0))
        varying_attach(model, noise, shift);
    else
        acgp_model_destroy(noise);
    if (f->status == ACGP_ERROR_CANCELLED && engine_recover(&model->context->engine))
        fault_warn(f, "the fit was interrupted, so the noise is the same everywhere");
}
