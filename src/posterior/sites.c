#include "posterior/sites.h"

#include "posterior/rows.h"

#include <stdlib.h>
#include <string.h>

/* Replicates without noise contradict or repeat each other, and are left for the factor to refuse. */
static bool may_merge(const posterior *p) {
    for (int64_t row = 0; p->prior->noise == 0 && row < p->rows.count; row++)
        if (posterior_own_noise(p)[row] == 0)
            return false;
    return !p->is_bare && !p->rows.noise_share && !p->context->fault.status;
}

static void sum_weights(posterior *p) {
    const posterior_sites *sites = &p->sites;
    for (int t = 0; t < p->targets; t++) {
        const double *of_rows = posterior_weights(&p->rows, p->inputs, t);
        double *sums =
            memset(posterior_weights(&sites->rows, p->inputs, t), 0, sites->rows.count * sizeof *sums);
        for (int64_t row = 0; row < p->rows.count; row++)
            sums[sites->classes.of_row[row]] += of_rows[row];
    }
}

void sites_merge(posterior *p) {
    fault *f = &p->context->fault;
    if (!may_merge(p))
        return;
    partition classes = partition_rows(p->rows.columns, p->rows.count, p->inputs, f);
    if (!classes.of_row)
        return;
    posterior_sites sites = {classes,
                             posterior_rows_create(classes.count, p->inputs, p->rows.extra_count, f)};
    posterior_rows *rows = &sites.rows;
    rows->noise_share = host_alloc(f, classes.count, sizeof(double));
    if (f->status) {
        posterior_sites_free(sites);
        return;
    }
    replicates_merge(&p->source, classes, p->prior->noise,
                     (site_table){rows->columns, rows->extra_targets, rows->noise_share, rows->index});
    for (int64_t site = 0; site < classes.count; site++)
        rows->index[site] = p->rows.index[rows->index[site]];
    sites.source = posterior_rows_view(p, *rows);
    p->sites = sites;
    posterior_select(p, p->target);
    sum_weights(p);
}

void sites_set_lml(posterior *p, double lml) {
    if (!p->context->fault.status)
        p->lml = lml + replicates_lml(&p->source, p->sites.classes, &p->sites.source, p->prior->noise);
}

/* A weight is a residual over its noise. Those about a site's mean would sum to 0 but for the rounding of the
 * mean, so what they lack of the site's weight is shared out by precision. */
static void share_weights(posterior *p, int target) {
    const posterior_sites *sites = &p->sites;
    const double *y = data_with_target(&p->source, target).y.values,
                 *means = data_with_target(&sites->source, target).y.values;
    double *weights = posterior_weights(&p->rows, p->inputs, target),
           *lacking = posterior_weights(&sites->rows, p->inputs, target), noise = p->prior->noise;
    for (int64_t row = 0; row < p->rows.count; row++) {
        int64_t site = sites->classes.of_row[row];
        weights[row] = (y[row] - means[site]) / data_noise(&p->source, row, noise);
        lacking[site] -= weights[row];
    }
    for (int64_t row = 0; row < p->rows.count; row++) {
        int64_t site = sites->classes.of_row[row];
        weights[row] +=
            lacking[site] * data_noise(&sites->source, site, noise) / data_noise(&p->source, row, noise);
    }
}

/* Summing them again makes the posterior the one that its file gives. */
void sites_share_weights(posterior *p) {
    if (!p->sites.classes.of_row)
        return;
    for (int t = 0; t < p->targets; t++)
        share_weights(p, t);
    sum_weights(p);
}

/* From a site given the other sites to one of its rows given those and the site's other rows. */
static void condition_on_replicates(const posterior *p, int64_t row, double *mean, double *variance) {
    int64_t site = p->sites.classes.of_row[row];
    double noise = data_noise(&p->source, row, p->prior->noise),
           site_noise = data_noise(&p->sites.source, site, p->prior->noise),
           latent = fmax(0, *variance - site_noise), precision = fmax(0, 1 / site_noise - 1 / noise),
           pull = (strided_get(p->sites.chosen.y, site, 0) - *mean) / site_noise -
                  (strided_get(p->chosen.y, row, 0) - *mean) / noise;
    latent /= 1 + latent * precision;
    *mean += latent * pull;
    *variance = latent + noise;
}

void sites_leave_out_rows(posterior *p, const int64_t *rows, int64_t count, double *mean, double *variance) {
    const partition *classes = &p->sites.classes;
    if (!classes->of_row) {
        p->solver->table->predict(p, &(prediction){PREDICT_LEFT_OUT, .rows = rows, .count = count,
                                                   .out = mean, .variances = variance});
        return;
    }
    fault *f = &p->context->fault;
    int64_t *place = host_alloc(f, classes->count, 2 * sizeof *place), wanted = 0;
    double *moments = host_alloc(f, min64(count, classes->count), 2 * sizeof *moments);
    if (place && moments) {
        int64_t *listed = place + classes->count;
        for (int64_t i = 0; i < count; i++)
            place[classes->of_row[rows ? rows[i] : i]] = 1;
        for (int64_t site = 0; site < classes->count; site++)
            if (place[site])
                listed[place[site] = wanted++] = site;
        p->solver->table->predict(
            p, &(prediction){PREDICT_LEFT_OUT, .rows = wanted < classes->count ? listed : NULL,
                             .count = wanted, .out = moments, .variances = moments + wanted});
        for (int64_t i = 0; i < count && !f->status; i++) {
            int64_t row = rows ? rows[i] : i, at = place[classes->of_row[row]];
            mean[i] = moments[at];
            variance[i] = moments[wanted + at];
            condition_on_replicates(p, row, mean + i, variance + i);
        }
    }
    free(place);
    free(moments);
}
