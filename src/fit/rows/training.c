#include "fit/rows/training.h"

#include "base/statistics.h"
#include "fit/rows/defaults.h"
#include "fit/rows/repeats.h"
#include "gp/kernel/maps.h"

#include <stdlib.h>

/* Copies do their harm through a noise that is learnt. With its start given and no priors, as for a
 * kernel of scikit-learn's, the plain likelihood is what is asked for. */
bool training_drops_copies(const acgp_prior *prior, const acgp_options *options) {
    return options->strategy != ACGP_STRATEGY_NONE &&
           (!prior->likelihood || prior->likelihood->link == LINK_IDENTITY) && !prior->noise_limits.fixed &&
           !options->inner.keeps_copies && (options_ask_priors(options) || !prior->noise_given);
}

static sample fetch(const acgp_prior *prior, const acgp_data *data, const acgp_options *options,
                    int64_t count) {
    engine *e = &prior->context->engine;
    sample rows;
    bool paper = options->strategy == ACGP_STRATEGY_PAPER; /* whose rule probes a block past the last */
    sample_fetch(&rows, e, data, shuffle_make(data->rows, options->seed, options->shuffle),
                 min64(data->rows, count + (paper ? options_paper_block(options) : 0)));
    if (!options->unscaled_targets && !e->fault->status)
        sample_scale_targets(&rows);
    rows.data.knows_noise_floor = paper;
    rows.data.noise_floor = paper ? data_least_noise(data) : 0;
    if (training_drops_copies(prior, options))
        repeats_drop(&rows, e->fault);
    return rows;
}

static void warn_of_short_periods(const acgp_prior *prior, const data_scales *scales, const acgp_data *data) {
    for (const term *t = prior->kernel.terms; t < prior->kernel.terms + prior->kernel.term_count; t++) {
        for (int d = 0; t->fields[FIELD_PERIOD].count && d < term_axis_count(t, data->inputs); d++) {
            int input = term_column(t, d);
            double period = term_value(t, FIELD_PERIOD, d);
            if (period < scales->spacing[input] && d >= term_map_axes(t))
                fault_warn(&prior->context->fault,
                           "the period of %s is below the rows' spacing of %s in %s%s",
                           data_distance_label(data, input, period).text,
                           data_distance_label(data, input, scales->spacing[input]).text,
                           data_input_label(data, input).text,
                           data->is_date && data->is_date(data, input)
                               ? "; dates are in seconds, so give it a unit, as in period=1y"
                               : "; check its unit");
        }
    }
}

/* About a free mean, such rows would draw the variance and the noise down to nothing. */
static bool teach_nothing(const training *all, const acgp_prior *prior) {
    const sample *rows = &all->rows;
    if (prior->likelihood)
        return raw_targets_teach_nothing(&all->raw_targets, rows, prior->likelihood, &prior->context->fault);
    for (int t = 0; t < sample_targets(rows); t++)
        if (spread_of(data_with_target(&rows->data, t).y.values, rows->data.rows).deviation > 0)
            return false;
    return !prior->mean_limits.fixed && !prior->mean_limits.bounded && !prior->mean_function;
}

static void keep_start(training *t, acgp_prior *prior) {
    fault_warn(&prior->context->fault,
               "%s, so nothing can be learnt of the variance, the scales or the noise; they keep their "
               "starting values, and the intervals mean little until the model is fitted again on more rows",
               t->rows.source->rows == 1 ? "there is only one row" : "the target is constant");
    prior->mean = prior->likelihood ? t->raw_targets.level : t->scales.mean[t->scales.inputs];
    t->strategy = ACGP_STRATEGY_NONE;
}

/* The paper's estimator and a mode are defined on rows. Replicates without noise are left for the factor to
 * refuse, or for jitter. */
static void merge_replicates(training *t, acgp_prior *prior) {
    fault *f = &prior->context->fault;
    if (t->strategy != ACGP_STRATEGY_PAPER && !prior->likelihood &&
        prior->noise + data_least_noise(&t->rows.data) > 0)
        sample_merge(&t->rows, f);
    t->rows_per_site = (double)sample_unmerged(&t->rows)->data.rows / (double)t->rows.data.rows;
    t->scatter = scatter_of(&t->rows, f);
    if (!prior->noise_given && !prior->noise_limits.fixed && t->strategy != ACGP_STRATEGY_NONE &&
        t->scatter.noise > 0)
        prior->noise = exp(scatter_temper(&t->scatter, log(prior->noise)));
}

training training_prepare(acgp_prior *prior, const acgp_data *data, const acgp_options *options,
                          int64_t count) {
    fault *f = &prior->context->fault;
    bool optimising = options->strategy != ACGP_STRATEGY_NONE;
    training t = {.rows = fetch(prior, data, options, count), .strategy = options->strategy};
    acgp_data numbered = *data;
    numbered.file_row = t.rows.numbers;
    maps_check_rows(&prior->kernel, &numbered, shuffle_make(1, 0, false), 0, t.rows.data.rows, t.rows.columns,
                    f);
    if (!f->status && prior->likelihood)
        t.raw_targets = raw_targets_take(&t.rows, prior->likelihood, f);
    if (!f->status)
        t.scales = scales_measure(&t.rows, min64(count, t.rows.data.rows), f);
    if (f->status)
        return t;
    warn_of_short_periods(prior, &t.scales, data);
    defaults_complete(prior, &t.scales, optimising, f);
    if (!f->status && optimising && teach_nothing(&t, prior))
        keep_start(&t, prior);
    if (!f->status)
        merge_replicates(&t, prior);
    return t;
}

void training_close(training *t) {
    sample_close(&t->rows);
    free(t->scales.mean);
    free(t->scatter.pools);
    free(t->raw_targets.y);
}
