#include "posterior/sites.h"

#include <stdlib.h>
#include <string.h>

/* Replicates without noise contradict or repeat each other, and are left for the factor to refuse. */
static bool may_merge(const acgp_model *model) {
    for (int64_t row = 0; model->prior->noise == 0 && row < model->rows.count; row++)
        if (model_own_noise(model)[row] == 0)
            return false;
    return !model->rows.noise_share && !model->context->fault.status;
}

static void sum_weights(acgp_model *model) {
    const model_sites *sites = &model->sites;
    for (int t = 0; t < model->info.targets; t++) {
        const double *of_rows = model_weights(&model->rows, model->info.inputs, t);
        double *sums =
            memset(model_weights(&sites->rows, model->info.inputs, t), 0, sites->rows.count * sizeof *sums);
        for (int64_t row = 0; row < model->rows.count; row++)
            sums[sites->classes.of_row[row]] += of_rows[row];
    }
}

void sites_merge(acgp_model *model) {
    fault *f = &model->context->fault;
    if (!may_merge(model))
        return;
    partition classes = partition_rows(model->rows.columns, model->rows.count, model->info.inputs, f);
    if (!classes.of_row)
        return;
    model_sites sites = {classes,
                         model_rows_create(classes.count, model->info.inputs, model->rows.extra_count, f)};
    model_rows *rows = &sites.rows;
    rows->noise_share = host_alloc(f, classes.count, sizeof(double));
    if (f->status) {
        model_sites_free(sites);
        return;
    }
    replicates_merge(&model->source, classes, model->prior->noise,
                     (site_table){rows->columns, rows->extra_targets, rows->noise_share, rows->index});
    for (int64_t site = 0; site < classes.count; site++)
        rows->index[site] = model->rows.index[rows->index[site]];
    sites.source = model_rows_view(model, *rows);
    model->sites = sites;
    model_select(model, model->target);
    sum_weights(model);
}

void sites_set_lml(acgp_model *model, double lml) {
    if (!model->context->fault.status)
        model->info.lml =
            lml + model_lml_shift(model) +
            replicates_lml(&model->source, model->sites.classes, &model->sites.source, model->prior->noise);
}

/* A weight is a residual over its noise. Those about a site's mean would sum to 0 but for the rounding of the
 * mean, so what they lack of the site's weight is shared out by precision. */
static void share_weights(acgp_model *model, int target) {
    const model_sites *sites = &model->sites;
    const double *y = data_with_target(&model->source, target).y.values,
                 *means = data_with_target(&sites->source, target).y.values;
    double *weights = model_weights(&model->rows, model->info.inputs, target),
           *lacking = model_weights(&sites->rows, model->info.inputs, target), noise = model->prior->noise;
    for (int64_t row = 0; row < model->rows.count; row++) {
        int64_t site = sites->classes.of_row[row];
        weights[row] = (y[row] - means[site]) / data_noise(&model->source, row, noise);
        lacking[site] -= weights[row];
    }
    for (int64_t row = 0; row < model->rows.count; row++) {
        int64_t site = sites->classes.of_row[row];
        weights[row] +=
            lacking[site] * data_noise(&sites->source, site, noise) / data_noise(&model->source, row, noise);
    }
}

/* Summing them again makes the model the one that its file gives. */
void sites_share_weights(acgp_model *model) {
    if (!model->sites.classes.of_row)
        return;
    for (int t = 0; t < model->info.targets; t++)
        share_weights(model, t);
    sum_weights(model);
}

/* From a site given the other sites to one of its rows given those and the site's other rows. */
static void condition_on_replicates(const acgp_model *model, int64_t row, double *mean, double *variance) {
    int64_t site = model->sites.classes.of_row[row];
    double noise = data_noise(&model->source, row, model->prior->noise),
           site_noise = data_noise(&model->sites.source, site, model->prior->noise),
           latent = fmax(0, *variance - site_noise), precision = fmax(0, 1 / site_noise - 1 / noise),
           pull = (strided_get(model->sites.chosen.y, site, 0) - *mean) / site_noise -
                  (strided_get(model->chosen.y, row, 0) - *mean) / noise;
    latent /= 1 + latent * precision;
    *mean += latent * pull;
    *variance = latent + noise;
}

void sites_leave_out_rows(acgp_model *model, const int64_t *rows, int64_t count, double *mean,
                          double *variance) {
    const partition *classes = &model->sites.classes;
    if (!classes->of_row) {
        model->kind->leave_one_out(model, rows, count, mean, variance);
        return;
    }
    fault *f = &model->context->fault;
    int64_t *place = host_alloc(f, classes->count, 2 * sizeof *place), wanted = 0;
    double *moments = host_alloc(f, min64(count, classes->count), 2 * sizeof *moments);
    if (place && moments) {
        int64_t *listed = place + classes->count;
        for (int64_t i = 0; i < count; i++)
            place[classes->of_row[rows ? rows[i] : i]] = 1;
        for (int64_t site = 0; site < classes->count; site++)
            if (place[site])
                listed[place[site] = wanted++] = site;
        model->kind->leave_one_out(model, wanted < classes->count ? listed : NULL, wanted, moments,
                                   moments + wanted);
        for (int64_t i = 0; i < count && !f->status; i++) {
            int64_t row = rows ? rows[i] : i, at = place[classes->of_row[row]];
            mean[i] = moments[at];
            variance[i] = moments[wanted + at];
            condition_on_replicates(model, row, mean + i, variance + i);
        }
    }
    free(place);
    free(moments);
}
