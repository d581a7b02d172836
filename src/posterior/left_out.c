#include "posterior/left_out.h"

#include "base/sort.h"
#include "gp/predictive/scores.h"
#include "posterior/sites.h"

#include <stdlib.h>

gaussian left_out_gaussian(const posterior *p, int64_t row, gaussian predicted) {
    double exposure = posterior_exposure(p, row);
    gaussian own = p->rows.raw_targets ? (gaussian){predicted.mean + log(exposure),
                                                    fmax(0, predicted.variance - posterior_own_noise(p)[row])}
                                       : posterior_in_own_units(p, predicted.mean, predicted.variance);
    own.bend = predicted.bend * exposure;
    return own;
}

double left_out_target(const posterior *p, int64_t row) {
    return p->rows.raw_targets ? p->rows.raw_targets[row]
                               : posterior_in_own_units(p, strided_get(p->chosen.y, row, 0), 0).mean;
}

acgp_scores left_out_scores(posterior *p) {
    int64_t count = left_out_count(p),
            *rows = posterior_ready(p, true) ? host_alloc(&p->context->fault, count, 3 * sizeof *rows) : NULL;
    if (!rows)
        return (acgp_scores){.rmse = INFINITY, .nlpd = INFINITY};
    double *mean = (double *)(rows + count), *variance = mean + count;
    for (int64_t i = 0; i < count; i++)
        rows[i] = left_out_row(p, i);
    sort_positions(rows, count);
    sites_leave_out_rows(p, count < p->rows.count ? rows : NULL, count, mean, variance);
    const likelihood *l = p->prior->likelihood;
    score_sums sums = {0};
    for (int64_t i = 0; i < count && !posterior_status(p); i++) {
        predictive_part part = {1, left_out_gaussian(p, rows[i], (gaussian){mean[i], variance[i]})};
        scores_add(&sums,
                   (predictive){l ? distribution_link(l) : &plain_observation, 1, &part, l, p->prior->own},
                   left_out_target(p, rows[i]));
    }
    free(rows);
    return posterior_status(p) ? (acgp_scores){.rmse = INFINITY, .nlpd = INFINITY} : scores_of(sums);
}
