#include "model/auto/seasons.h"

#include "base/statistics.h"
#include "fit/multistart/periodogram.h"
#include "model/warm_start.h"
#include "solvers/cholesky/factor.h"

#include <stdlib.h>

enum {
    PERIOD_MULTIPLES = 6 /* a periodogram's peak may be any of a season's first harmonics */
};
/* What a season of the calendar must gain: a likelihood-ratio test of one variance, at a level of 1%. One
 * that a periodogram has found must gain this times the logarithm of the rows, which pays for the search. */
static const double calendar_gain = 2.7, found_season_gain = 2;

/* Of a season's variance: what is left of it when it is tested. */
static const double silenced = 1e-12;
/* Noise has a peak higher than the logarithm of the rows plus this in about one series of ten. Lower ones
 * could not gain enough, so they are not fitted. */
static const double least_peak = 2;

bool seasons_allow(const cadence *steps, double period) {
    return cadence_resolves(steps, period) && cadence_holds_twice(steps, period);
}

/* A prior for another list of seasons, which starts where a fit has ended. `changed` is the place of the
 * season that only the one of them has. */
static acgp_prior *prior_after(const search *s, const candidate_fit *from, const seasons *list, int changed) {
    acgp_prior *prior = from->model ? series_prior(s, list) : NULL;
    if (!prior)
        return NULL;
    const kernel *old = &from->model->posterior->prior->kernel;
    int first = series_season_term(changed), shift = old->term_count - prior->kernel.term_count;
    for (int i = 0; i < prior->kernel.term_count; i++) {
        const term *source = &old->terms[i < first ? i : i + shift];
        for (int which = 0; which <= FIELD_LENGTHSCALE && (i < first || i + shift >= first); which++)
            term_set(&prior->kernel.terms[i], which, source->fields[which].count, source->fields[which].at,
                     s->fault);
    }
    prior->noise = from->model->posterior->prior->noise;
    prior->noise_given = true;
    return prior;
}

static double gain_of(search *s, const candidate_fit *with, int season) {
    acgp_prior *prior = warm_start_of(with->model);
    int shape = series_season_term(season);
    if (prior) {
        prior->kernel.terms[shape].fields[FIELD_VARIANCE].at[0] *= silenced;
        for (int which = 0; which < FIELD_OFFSET; which++)
            prior->term_limits[shape][which].fixed = prior->term_limits[shape + 1][which].fixed = true;
    }
    candidate_fit without = series_try(s, prior, with->transform);
    double gain = with->lml - without.lml;
    candidate_free(&without);
    return gain;
}

/* A week can mimic a day, and not the other way round, so the longest is tested first. */
static candidate_fit test_calendar(search *s, const observation *transform, seasons *list) {
    for (int i = 0; s->dated && i < CALENDAR_SEASONS; i++)
        if (seasons_allow(&s->steps, calendar_seasons[i]))
            list->periods[list->count++] = calendar_seasons[i];
    candidate_fit best = series_try(s, series_prior(s, list), transform);
    for (int i = list->count - 1; i >= 0 && !search_is_over(s); i--) {
        if (gain_of(s, &best, i) > calendar_gain)
            continue;
        seasons fewer = *list;
        memmove(fewer.periods + i, fewer.periods + i + 1, (--fewer.count - i) * sizeof(double));
        candidate_fit simpler = series_try(s, prior_after(s, &best, &fewer, i), transform);
        if (candidate_keep(&best, simpler, simpler.model))
            *list = fewer;
    }
    return best;
}

/* The errors of forecasting each row from those before, in deviations. They are white unless the model lacks
 * something. To be freed. */
static double *innovations_of(const acgp_model *model, const sample *in_time) {
    engine *e = &model->context->engine;
    acgp_data rows = data_with_target(&in_time->data, 0);
    double *errors = host_alloc(e->fault, rows.rows, sizeof *errors);
    factor f;
    factor_open(&f, e, &(factor_plan){model->posterior->prior, &rows, in_time->order, rows.rows});
    factor_finish(&f);
    engine_download(e, errors, store_at(f.store, STORE_RESIDUAL), rows.rows * sizeof *errors);
    engine_wait(e);
    factor_close(&f);
    return errors;
}

typedef struct {
    double period, width; /* which is in frequency */
    double height;        /* is 1 on average for white noise */
} peak;

static peak peak_of(const sample *rows, const double *errors, int input, fault *f) {
    data_scales scales = scales_measure(rows, rows->data.rows, f);
    peak found = {0};
    if (!f->status && periodogram_peaks(rows, errors, input, &scales, &found.period, 1, f)) {
        double real = 0, imaginary = 0, squares = 0;
        for (int64_t i = 0; i < rows->data.rows; i++) {
            double angle = 2 * M_PI * (sample_value(rows, i, input) - scales.mean[input]) / found.period;
            real += errors[i] * cos(angle);
            imaginary += errors[i] * sin(angle);
            squares += square(errors[i]);
        }
        found.width = 1 / scales_range(&scales, input);
        found.height = (square(real) + square(imaginary)) / squares;
    }
    free(scales.mean);
    return found;
}

/* Of all the pilot's rows, and of its dense end if it has one. */
static peak highest_peak(const search *s, const acgp_model *model) {
    int64_t rows = model->posterior->rows.count,
            *order = cadence_order(model->posterior->rows.columns + s->time_input * rows, rows, s->fault);
    sample all, in_time, latest;
    sample_fetch(&all, &model->context->engine, &model->posterior->source, shuffle_make(rows, 0, false),
                 rows);
    sample_select(&in_time, &all, order, rows, s->fault);
    sample_select(&latest, &all, order ? order + rows / 2 : NULL, rows - rows / 2, s->fault);
    double *errors = s->fault->status ? NULL : innovations_of(model, &in_time);
    peak whole = {0}, dense = {0};
    if (errors && !s->fault->status) {
        whole = peak_of(&in_time, errors, s->time_input, s->fault);
        dense = s->pilot.columns ? peak_of(&latest, errors + rows / 2, s->time_input, s->fault) : dense;
    }
    sample_close(&all);
    sample_close(&in_time);
    sample_close(&latest);
    free(errors);
    free(order);
    return dense.height > whole.height ? dense : whole;
}

/* A season that is known has all its harmonics already. */
static bool is_harmonic(const seasons *list, peak top, int multiple) {
    top.period *= multiple;
    top.width /= multiple;
    for (int i = 0; i < list->count; i++) {
        double harmonic = round(list->periods[i] / top.period);
        if (harmonic >= 1 && fabs(harmonic / list->periods[i] - 1 / top.period) < top.width)
            return true;
    }
    return false;
}

static candidate_fit try_period(search *s, const candidate_fit *best, seasons list, double period,
                                bool refined) {
    list.periods[list.count++] = period;
    acgp_prior *prior = prior_after(s, best, &list, list.count - 1);
    if (prior)
        prior->term_limits[series_season_term(list.count - 1)][FIELD_PERIOD].fixed = !refined;
    return series_try(s, prior, best->transform);
}

/* A pattern that is gone within two of its periods is only standing in for smooth local variation. */
static bool persists(const candidate_fit *o, int season) {
    const term *shape = &o->model->posterior->prior->kernel.terms[series_season_term(season)];
    return term_value(shape + 1, FIELD_LENGTHSCALE, 0) > 2 * term_value(shape, FIELD_PERIOD, 0);
}

/* A season is usually a whole number of steps. So a period near one is taken to be it, and its refinement has
 * to gain what Schwarz's criterion asks of one more parameter. */
static bool find_season(search *s, candidate_fit *best, seasons *list) {
    double log_rows = log((double)best->model->posterior->rows.count), step = s->steps.step, chosen = 0;
    peak top = highest_peak(s, best->model);
    if (!(top.height > log_rows + least_peak) || is_harmonic(list, top, 1))
        return false;
    candidate_fit found = {.lml = -INFINITY};
    for (int m = 1; m <= PERIOD_MULTIPLES && !search_is_over(s); m++) {
        double whole = step * round(m * top.period / step),
               period = s->steps.regular && fabs(m / whole - 1 / top.period) < top.width / 2 ? whole
                                                                                             : m * top.period;
        if (!seasons_allow(&s->steps, period) || is_harmonic(list, top, m))
            continue;
        candidate_fit tried = try_period(s, best, *list, period, false);
        if (candidate_keep(&found, tried, tried.lml > found.lml))
            chosen = m * top.period;
    }
    for (int m = 0; m < 2 && found.model && !search_is_over(s) && (!m || chosen > top.period); m++) {
        candidate_fit tried = try_period(s, best, *list, m ? top.period : chosen, true);
        candidate_keep(&found, tried, tried.lml > found.lml + (s->steps.regular ? log_rows / 2 : 0));
    }
    if (!candidate_keep(best, found,
                        found.model && persists(&found, list->count) &&
                            found.lml > best->lml + found_season_gain * log_rows))
        return false;
    int shape = series_season_term(list->count);
    best->model->posterior->prior->term_limits[shape][FIELD_PERIOD].fixed = true;
    list->periods[list->count++] =
        term_value(&best->model->posterior->prior->kernel.terms[shape], FIELD_PERIOD, 0);
    return true;
}

candidate_fit seasons_choose(search *s, const observation *transform, seasons *list) {
    candidate_fit best = test_calendar(s, transform, list);
    for (int found = 0;
         found < MOST_FOUND_SEASONS && best.model && !search_is_over(s) && find_season(s, &best, list);)
        found++;
    return best;
}
