#include "model/auto/censor.h"

#include "base/statistics.h"
#include "gp/predictive/censored.h"
#include "model/warm_start.h"
#include "posterior/sites.h"

#include <stdlib.h>

enum { MOST_ROUNDS = 24 };

/* The share of a stand-in's change that is taken, since they all move at once; and a row, the change in log
 * p(y) at which they have settled. */
static const double damping = 0.8, settled_change = 2e-3;

/* A forecast from an earlier origin would see the later rows through the stand-ins. */
bool censor_is_possible(const search *s, const candidate_fit *o) {
    return o->model && o->transform->floored && s->targets.least <= 0 && s->rows.data.rows <= RIVAL_ROWS &&
           o->model->info.evaluations && o->model->info.targets == 1 &&
           o->model->posterior->rows.count == search_pilot(s)->data.rows && !s->horizon &&
           !s->rows_have_noise && s->asked.options->varying_noise != ACGP_CHOICE_ON;
}

/* Moves the stand-ins to suit the model, and returns what its log p(y) lacks of that of the censored rows. */
static double follow(const search *s, acgp_model *model, gaussian *stand_ins) {
    int64_t rows = model->posterior->rows.count;
    double *mean = host_alloc(s->fault, rows, 2 * sizeof *mean), lack = 0;
    posterior_ready(model->posterior, true);
    if (mean && !s->fault->status)
        sites_leave_out_rows(model->posterior, NULL, rows, mean, mean + rows);
    for (int64_t i = 0; mean && stand_ins && i < rows && !s->fault->status; i++) {
        if (strided_get(search_pilot(s)->data.y, model->posterior->rows.index[i], 0) > 0)
            continue;
        gaussian *own = &stand_ins[model->posterior->rows.index[i]],
                 predicted = {mean[i], fmax(model->posterior->prior->noise, mean[rows + i] - own->variance)},
                 next = censored_stand_in(predicted);
        lack += log(normal_below(fmax(-30, -predicted.mean / sqrt(predicted.variance)))) +
                (square(own->mean - mean[i]) / mean[rows + i] + log(mean[rows + i]) + LOG_2PI) / 2;
        double kept = own->mean < 0 ? (1 - damping) / own->variance : 0,
               precision = kept + (kept ? damping : 1) / next.variance;
        *own = (gaussian){next.mean + (own->mean - next.mean) * kept / precision, 1 / precision};
    }
    free(mean);
    return lack;
}

static candidate_fit fit_with(search *s, const candidate_fit *from, bool is_last) {
    return search_fit(s, (attempt){warm_start_of(from->model), from->transform, .on_pilot = true,
                                   .has_start = true, .is_entrant = is_last, .wants_draws = is_last,
                                   .is_reviewed = is_last, .may_fail = true});
}

candidate_fit censor_fit(search *s, const candidate_fit *from) {
    int64_t rows = from->model->posterior->rows.count;
    candidate_fit found = {0};
    s->stand_ins = host_alloc(s->fault, rows, sizeof *s->stand_ins);
    double before = -INFINITY;
    for (int round = 0, is_last = false; s->stand_ins && !is_last && !search_is_over(s); round++) {
        const candidate_fit *last = round ? &found : from;
        double lack = follow(s, last->model, s->stand_ins), lml = last->lml + lack;
        is_last =
            round + 1 == MOST_ROUNDS || (round > 1 && fabs(lml - before) < settled_change * (double)rows);
        before = lml;
        candidate_keep(&found, fit_with(s, last, is_last), true);
        is_last = is_last || !found.model;
    }
    if (found.model)
        found.lml += found.lack = follow(s, found.model, s->stand_ins);
    found.is_censored = found.model;
    free(s->stand_ins);
    s->stand_ins = NULL;
    return found;
}

void censor_adopt(search *s, const candidate_fit *o) {
    const acgp_model *model = o->model;
    s->stand_ins = host_alloc(s->fault, model->posterior->rows.count, sizeof *s->stand_ins);
    s->lack = o->lack;
    for (int64_t i = 0; s->stand_ins && i < model->posterior->rows.count; i++)
        s->stand_ins[model->posterior->rows.index[i]] = (gaussian){
            fmin(0, strided_get(model->posterior->source.y, i, 0)), posterior_own_noise(model->posterior)[i]};
}
