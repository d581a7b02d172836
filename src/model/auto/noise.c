/* A noise that varies is a second, smooth Gaussian process, on the squared errors of rows that are left out.
 */
#include "model/auto/noise.h"

#include "base/statistics.h"
#include "base/words.h"
#include "fit/rows/defaults.h"
#include "model/advice.h"
#include "model/auto/held_out.h"
#include "model/auto/stacking.h"
#include "model/gaps.h"
#include "model/varying.h"
#include "model/verdict.h"
#include "model/warm_start.h"
#include "posterior/predict.h"
#include "posterior/sites.h"

#include <stdlib.h>
#include <string.h>

enum {
    LEAST_VARYING_ROWS = 100, /* fewer errors show little of how a noise varies */
    NOISE_ROUNDS = 3          /* of learning the noise from the mean, and the mean from the noise */
};
/* As a share of the noise: what filled cells must add to some row's, for the rows to be weighed afresh. */
static const double least_gap_noise = 0.05;

/* Of the mean: a smaller squared error would have no curvature. */
static const double least_square = 1e-6;

/* A squared error tells little, so hyperpriors keep the function smooth. Length scales are in each input's
 * deviations, times the root of their term's count of inputs. */
static const hyperprior variance_hyperprior = {0.5, 1.5}, scale_hyperprior = {3, 0.8, 0.8, true};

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
            prior->term_limits[i][FIELD_VARIANCE].hyperprior = variance_hyperprior;
            prior->term_limits[i][FIELD_LENGTHSCALE].hyperprior = scale_hyperprior;
        }
        prior->term_limits[0][FIELD_LENGTHSCALE].hyperprior.median *= sqrt(inputs);
    }
    free(w.text);
    return prior;
}

typedef struct {
    varying_noise noise;
    double *left_out; /* its prediction at each held-out row, without that row's error */
    double freedom;
} learnt;

static void learnt_free(learnt l) {
    posterior_destroy(l.noise.posterior);
    free(l.noise.of_rows);
    free(l.left_out);
}

/* Of a row of a model of the search's. */
static double noise_so_far(const search *s, const acgp_model *model, int64_t row) {
    return model->posterior->prior->noise +
           (s->varying.of_rows ? s->varying.of_rows[model->posterior->rows.index[row]] : 0);
}

/* A held-out row's squared error over its variance. */
static double surprise_of(const candidate_fit *o, int64_t i) {
    gaussian predicted = o->held.parts[i].warped;
    return predicted.variance > 0
               ? square(strided_get(o->model->posterior->source.y, o->held.rows[i], 0) - predicted.mean) /
                     predicted.variance
               : 1;
}

/* A new row may be loud where all the known ones are quiet. By Jeffreys's estimate that happens as often as
 * to half a row, and it is taken to be as loud as the loudest. This is its squared error over its variance,
 * which is how many usual rows it counts as. */
static double unseen_rows(const candidate_fit *o) {
    double loudest = 1;
    for (int64_t i = 0; i < o->held.count; i++)
        loudest = fmax(loudest, surprise_of(o, i));
    return loudest / 2;
}

/* Rows with equal targets may have no error at all, which shows only that a new one seldom leaves their
 * value. */
static bool is_tied(const held_out *h, int64_t i) {
    for (int64_t other = 0; other < h->count; other++)
        if (other != i && h->targets[other] == h->targets[i])
            return true;
    return false;
}

/* Each held-out row's noise so far, times its squared error over its variance, as a share of their mean. */
static levelled squared_errors(const search *s, const candidate_fit *o, double *mean) {
    const acgp_model *model = o->model;
    const held_out *h = &o->held;
    levelled errors = varying_inputs(model, &model->posterior->source, h->rows, h->count, h->parts);
    double *squares = errors.columns ? errors.columns + errors.data.inputs * h->count : NULL;
    *mean = 0;
    for (int64_t i = 0; squares && i < h->count; i++) {
        squares[i] = (noise_so_far(s, model, h->rows[i]) + 1e-100) * surprise_of(o, i);
        *mean += squares[i] / (double)h->count;
    }
    double unseen = unseen_rows(o) / (double)h->count;
    for (int64_t i = 0; squares && i < h->count; i++)
        squares[i] = fmax(is_tied(h, i) ? unseen : least_square, squares[i] / *mean);
    return errors;
}

static fitted fit_errors(search *s, const acgp_model *model, const acgp_data *errors) {
    acgp_prior *prior = prior_for(model);
    acgp_options options = options_or_defaults(NULL);
    options.method = ACGP_METHOD_EXACT;
    options.max_seconds = s->asked.options->max_seconds;
    options.inner = (inner_options){.is_part = true, .has_start = true, .is_silent = true};
    fault before = *s->fault;
    fitted made = s->fault->status
                      ? (fitted){0}
                      : fit_run(&(fit_request){prior, errors, &options, .start_time = s->asked.start_time,
                                               .is_entrant = true});
    memcpy(s->fault->warning, before.warning, sizeof before.warning);
    s->interrupted = s->interrupted || made.interrupted || s->fault->status == ACGP_ERROR_CANCELLED;
    if (!before.status && (s->fault->status == ACGP_ERROR_CANCELLED || s->fault->status == ACGP_ERROR_DATA))
        engine_recover(&model->context->engine);
    acgp_prior_destroy(prior);
    return made;
}

/* Its level is a noise, whose shift is the one that suits the errors best as each is left out. */
static learnt learn(search *s, candidate_fit *o) {
    if (!held_out_of(s, o))
        return (learnt){0};
    double unit, ratio = 0;
    int64_t count = o->held.count;
    levelled errors = squared_errors(s, o, &unit);
    fitted made = fit_errors(s, o->model, &errors.data);
    member fitted_noise = made.model ? members_extract(made.model) : (member){0};
    posterior *p = fitted_noise.posterior;
    free((char *)fitted_noise.about.kernel);
    learnt l = {{p, .law.most = -INFINITY},
                p ? host_alloc(s->fault, count, 2 * sizeof(double)) : NULL,
                made.around.freedom};
    if (l.left_out) {
        if (posterior_ready(p, true))
            sites_leave_out_rows(p, NULL, count, l.left_out, l.left_out + count);
        for (int64_t i = 0; i < count; i++) {
            ratio += p->rows.raw_targets[i] * exp(-l.left_out[i]) / (double)count;
            l.noise.law.most = fmax(l.noise.law.most, l.left_out[i]);
        }
        posterior_release(p); /* its means need no factor */
    }
    l.noise.law.shift = log(ratio * unit);
    free(errors.columns);
    if (isfinite(l.noise.law.shift) && !s->fault->status)
        return l;
    learnt_free(l);
    return (learnt){0};
}

/* An entrant that shares the model of `even`, and has all its variances multiplied by the level. */
static candidate_fit scaled_entrant(search *s, candidate_fit *even, const learnt *l,
                                    const varying_noise *factor) {
    candidate_fit o = {even->model,
                       even->transform,
                       even->lml,
                       {even->around.occam - l->freedom, even->around.freedom + l->freedom},
                       .bend_ratio = even->bend_ratio};
    const held_out *h = &even->held;
    o.held = held_out_copy(h, s->fault);
    if (s->fault->status)
        return o;
    for (int64_t i = 0; i < h->count; i++)
        o.held.parts[i].warped.variance *= level_at(factor->law, l->left_out[i]);
    held_out_rescore(s, &o, &o.held);
    for (int64_t i = 0; i < h->count; i++) /* it has no evidence but this */
        o.lml += o.held.log_chances[i] - h->log_chances[i];
    return o;
}

/* The level as a factor, mixed with 1 by the weight that the even noise gets beside it. Only its held-out
 * rows are to be freed. */
static candidate_fit try_scaling(search *s, candidate_fit *even, const learnt *l, varying_noise *factor) {
    *factor = (varying_noise){
        l->noise.posterior,
        {l->noise.law.shift - log(even->model->posterior->prior->noise + 1e-100), l->noise.law.most}};
    candidate_fit unmixed = scaled_entrant(s, even, l, factor);
    factor->law.even = s->fault->status ? 1 : stacking_hedge(s, &unmixed, even, unseen_rows(even));
    held_out_free(&unmixed.held);
    return scaled_entrant(s, even, l, factor);
}

/* The search's rows' levels. One that was held out has its own error left out of it. */
static double *levels_of_rows(const search *s, const candidate_fit *o, const learnt *l) {
    acgp_model *model = o->model;
    int64_t rows = model->posterior->rows.count, inputs = model->info.inputs;
    double *levels = host_alloc(s->fault, rows, sizeof *levels),
           *columns = host_alloc(s->fault, rows, (inputs + 4) * sizeof *columns);
    if (levels && columns) {
        double *predicted = columns + (inputs + 3) * rows;
        memcpy(columns, model->posterior->rows.columns, inputs * rows * sizeof *columns);
        predict_moments(model->posterior, &model->posterior->source, ACGP_HOST, columns + inputs * rows, NULL,
                        NULL);
        acgp_data at = data_of_columns(model->context, columns, rows, (int)inputs + 1);
        predict_moments(l->noise.posterior, &at, ACGP_HOST, predicted, NULL, NULL);
        for (int64_t i = 0; i < o->held.count; i++)
            predicted[o->held.rows[i]] = l->left_out[i];
        for (int64_t i = 0; i < rows; i++)
            levels[model->posterior->rows.index[i]] = level_at(l->noise.law, predicted[i]);
    }
    free(columns);
    return levels;
}

static candidate_fit fit_again(search *s, const candidate_fit *from, double noise) {
    acgp_prior *start = warm_start_of(from->model);
    if (start && !start->noise_limits.fixed)
        start->noise = noise;
    candidate_fit o =
        search_fit(s, (attempt){start, from->transform, .has_start = true,
                                .by_neighbours = from->model->info.method == ACGP_METHOD_NEIGHBOURS,
                                .wants_draws = true, .is_reviewed = true, .may_fail = true});
    o.bend_ratio = from->bend_ratio;
    return o;
}

/* The rows are weighed by their levels, and the model's own noise is what they all have beside those. If that
 * wins, the search takes the noise over, and otherwise it stays as it was. */
static bool try_weighing(search *s, candidate_fit *best, candidate_fit *incumbent, learnt *l,
                         double freedom_so_far) {
    varying_noise before = s->varying;
    double *levels = levels_of_rows(s, best, l), least = INFINITY;
    for (int64_t i = 0; levels && i < s->rows.data.rows; i++)
        least = fmin(least, levels[i]);
    s->varying.of_rows = levels;
    candidate_fit rival = s->fault->status ? (candidate_fit){0} : fit_again(s, best, starting_noise * least);
    rival.around.freedom += l->freedom - freedom_so_far;
    bool wins = stacking_clearly_prefers(s, &rival, incumbent) ||
                (!before.of_rows && stacking_prefers(s, &rival, incumbent));
    rival.around.freedom -= l->freedom - freedom_so_far;
    candidate_keep(best, rival, wins);
    l->noise.of_rows = levels;
    s->varying = wins ? l->noise : before;
    l->noise = wins ? before : l->noise;
    return wins;
}

static bool may_weigh(search *s, const candidate_fit *o, bool asked) {
    return (asked || s->rows.data.rows <= RIVAL_ROWS) &&
           o->model->posterior->rows.count == s->rows.data.rows && o->model->info.evaluations &&
           !s->prior->noise_limits.fixed && !search_is_over(s);
}

/* By turns, as in the most likely heteroscedastic process (Kersting et al., 2007). */
static void vary(search *s, candidate_fit *best, bool asked, bool may_scale) {
    learnt l = learn(s, best);
    if (!l.noise.posterior)
        return;
    varying_noise factor;
    candidate_fit scaled = try_scaling(s, best, &l, &factor);
    bool scales = asked || (may_scale && stacking_prefers(s, &scaled, best)),
         weighs = may_weigh(s, best, asked) && try_weighing(s, best, scales ? &scaled : best, &l, 0);
    held_out_free(&scaled.held);
    if (scales && !weighs) {
        s->varying = factor;
        l.noise.posterior = NULL;
    }
    for (int round = 1; weighs && round < NOISE_ROUNDS && may_weigh(s, best, asked); round++) {
        double freedom = l.freedom;
        learnt_free(l);
        l = learn(s, best);
        weighs = l.noise.posterior && try_weighing(s, best, best, &l, freedom);
    }
    learnt_free(l);
}

/* Glejser's test spares most fits the trial. */
static bool looks_uneven(search *s, const candidate_fit *o) {
    const struct model_verdict *v = o->model->info.targets == 1 &&
                                            o->model->posterior->rows.count >= LEAST_VARYING_ROWS &&
                                            !search_is_over(s)
                                        ? verdict_of(o->model)
                                        : NULL;
    return v && advice_noise_varies(o->model, v);
}

bool noise_would_vary(search *s, candidate_fit *best) {
    learnt l = looks_uneven(s, best) ? learn(s, best) : (learnt){0};
    varying_noise factor;
    candidate_fit scaled = l.noise.posterior ? try_scaling(s, best, &l, &factor) : (candidate_fit){0};
    bool wins = scaled.model && stacking_clearly_prefers(s, &scaled, best);
    held_out_free(&scaled.held);
    learnt_free(l);
    return wins;
}

/* A row that lacks an input scatters by what that input would have explained. */
static void weigh_gaps(search *s, candidate_fit *best) {
    int64_t rows = s->rows.data.rows;
    double *noises = host_alloc(s->fault, rows, 2 * sizeof *noises), most = 0;
    if (noises)
        gaps_measure(best->model,
                     &(gappy_points){&s->rows.data, s->asked.data, .index = s->rows.index, .all = true},
                     noises + rows, noises);
    for (int64_t i = 0; noises && i < rows; i++)
        most = fmax(most, noises[i]);
    s->gap_noise = most > least_gap_noise * best->model->posterior->prior->noise ? noises : NULL;
    candidate_fit again =
        s->gap_noise ? fit_again(s, best, best->model->posterior->prior->noise) : (candidate_fit){0};
    if (!candidate_keep(best, again, again.model)) {
        s->gap_noise = NULL;
        free(noises);
    }
}

/* A forecast's variance is not the noise's, so a series' variances are not scaled unasked. */
void noise_learn(search *s, candidate_fit *best) {
    acgp_choice choice = s->asked.options->varying_noise;
    const acgp_model *earlier = s->asked.earlier;
    if (!best->model || best->model->posterior->prior->likelihood)
        return;
    if (s->asked.data->filled_cells && best->model->info.evaluations && !search_is_over(s))
        weigh_gaps(s, best);
    bool asked = choice == ACGP_CHOICE_ON ||
                 (!choice && earlier && earlier->varying.posterior && !s->prior->automatic);
    int horizon = s->horizon;
    if (asked && best->model->posterior->rows.count < LEAST_REVIEWED_ROWS) {
        fault_warn(s->fault, "so few rows cannot show how the noise varies, so it is the same everywhere");
    } else if (asked || (!choice && s->prior->automatic && !s->stand_ins &&
                         (!horizon || may_weigh(s, best, false)) && looks_uneven(s, best))) {
        held_out_free(&best->held);
        s->horizon = 0;
        vary(s, best, asked, !horizon);
        s->horizon = horizon;
    }
    if (horizon)
        held_out_free(&best->held);
}
