#include "model/auto/held_out.h"

#include "base/statistics.h"
#include "fit/plan.h"
#include "model/backtest.h"
#include "model/sweep.h"
#include "model/verdict.h"

#include <stdlib.h>
#include <string.h>

/* A noise that is asked to vary is learnt from so many left-out rows at most. They give the logarithm of a
 * variance to about 0.1 in each of 10 regions. */
enum { NOISE_ROWS = 2048 };
/* What held-out forecasts must gain for a bend to go twice as far out. */
static const double bend_gain = 0.1;

/* A chance below this is lost in the difference of two levels. A loss is held to the second, so that one wild
 * row cannot decide alone. */
static const double least_chance = 1e-9, most_loss = 1e3;

static predictive predictive_of(const candidate_fit *o, const predictive_part *part) {
    const acgp_prior *prior = o->model->posterior->prior;
    return (predictive){prior->likelihood ? distribution_link(prior->likelihood) : o->transform, 1, part,
                        prior->likelihood, prior->own};
}

/* Densities and chances have to compare. So a whole number stands for all that rounds to it, and where no
 * target is negative, a 0 for all that is not positive. */
static double log_chance(const search *s, predictive p, double target) {
    bool is_least = target == 0 && s->targets.least == 0;
    if (s->targets.whole && !s->asked.earlier && !(p.likelihood && p.likelihood->link != LINK_IDENTITY)) {
        double chance = (p.transform->capped && target == 1 ? 1 : predictive_level(p, target + 0.5)) -
                        (is_least ? 0 : predictive_level(p, target - 0.5));
        if (chance > least_chance)
            return log(chance);
    }
    if (is_least && p.likelihood && p.likelihood->link == LINK_IDENTITY)
        return log(predictive_level(p, 0));
    p.transform = is_least && p.transform == &plain_observation ? &floored_observation : p.transform;
    return predictive_log_density(p, target);
}

void held_out_rescore(const search *s, const candidate_fit *o, held_out *h) {
    for (int64_t i = 0; i < h->count; i++) {
        predictive p = predictive_of(o, &h->parts[i]);
        h->log_chances[i] = fmax(log_chance(s, p, h->targets[i]), -most_loss - log(h->units[i]));
        h->errors[i] = (predictive_mean(p) - h->targets[i]) / h->units[i];
    }
}

/* The model is seen as it would be at the end for the time of this. */
static void see(const candidate_fit *o, double bend_ratio) {
    model_set_observation(o->model, o->transform);
    o->model->bend_ratio = bend_ratio;
}

static void unsee(const candidate_fit *o) {
    model_select(o->model, 0);
    model_set_observation(o->model, &plain_observation);
    o->model->bend_ratio = 0;
}

static forecasts leave_out(acgp_model *model, int64_t most) {
    int64_t all = model->posterior->rows.count, count = min64(all, most),
            *rows = host_alloc(&model->context->fault, all, sizeof *rows);
    for (int64_t i = 0; rows && i < count; i++)
        rows[shuffle_at(shuffle_make(all, 0, true), i)] = 1;
    for (int64_t row = 0, listed = 0; rows && row < all; row++)
        if (rows[row])
            rows[listed++] = row;
    return (forecasts){count, rows,
                       rows ? sweep_leave_out(model, count < all ? rows : NULL, count).parts : NULL};
}

static double target_of(const search *s, const acgp_model *model, int64_t row) {
    double target = model_target(model, row);
    return s->targets.whole && !s->asked.earlier ? round(target) : target;
}

/* With room for so many rows, and none yet. */
static held_out with_room(int64_t room, fault *f) {
    held_out h = {.parts = host_alloc(f, room, sizeof *h.parts),
                  .targets = host_alloc(f, room, 4 * sizeof(double)),
                  .worth = 1};
    if (h.targets) {
        h.units = h.targets + room;
        h.log_chances = h.units + room;
        h.errors = h.log_chances + room;
    }
    return h;
}

held_out held_out_copy(const held_out *from, fault *f) {
    held_out h = with_room(from->count, f);
    for (; h.parts && h.targets && !f->status && h.count < from->count; h.count++) {
        h.parts[h.count] = from->parts[h.count];
        h.targets[h.count] = from->targets[h.count];
        h.units[h.count] = from->units[h.count];
    }
    return h;
}

/* Of the selected target. It frees the forecasts, but for the first target's rows. */
static void append(const search *s, const acgp_model *model, forecasts f, held_out *h) {
    if (!h->rows) {
        *h = with_room(f.count * min64(model->info.targets, REVIEWED_TARGETS), s->fault);
        h->rows = f.rows;
    }
    double unit =
        spread_of(data_with_target(&s->rows.data, model->posterior->target).y.values, s->rows.data.rows)
            .deviation;
    for (int64_t i = 0; f.parts && h->parts && h->targets && i < f.count; i++, h->count++) {
        h->parts[h->count] = f.parts[i];
        h->targets[h->count] = target_of(s, model, f.rows[i]);
        h->units[h->count] = unit > 0 ? unit : 1;
    }
    free(f.parts);
    free(f.rows == h->rows ? NULL : f.rows);
}

/* By the errors' autocorrelation, as for the mean of an autoregression. A whole forecast is worth a row at
 * least. */
static double worth_of(const held_out *h, int horizon) {
    double squares = 0, products = 0;
    for (int64_t i = 0; i < h->count; i++) {
        squares += square(h->errors[i]);
        products += i ? h->errors[i] * h->errors[i - 1] : 0;
    }
    return fmin(1, fmax(1.0 / horizon, (squares - products) / (squares + products)));
}

/* A noise that varies is learnt from these too. A large model's are dear. */
static int64_t rows_to_leave_out(const search *s) {
    return s->asked.options->varying_noise == ACGP_CHOICE_ON ? NOISE_ROWS
           : s->rows.data.rows > RIVAL_ROWS                  ? HELD_OUT_ROWS / 2
                                                             : HELD_OUT_ROWS;
}

static held_out predict(search *s, const candidate_fit *o, int horizon, double bend_ratio) {
    held_out h = {0};
    acgp_model *model = o->model;
    see(o, bend_ratio);
    for (int t = 0; t < min64(model->info.targets, REVIEWED_TARGETS) && !s->fault->status; t++) {
        model_select(model, t);
        append(s, model,
               horizon ? backtest_forecasts(model, horizon) : leave_out(model, rows_to_leave_out(s)), &h);
    }
    unsee(o);
    if (s->fault->status == ACGP_ERROR_CANCELLED || s->fault->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE) {
        s->interrupted = s->interrupted || s->fault->status == ACGP_ERROR_CANCELLED;
        engine_recover(&model->context->engine);
        held_out_free(&h);
    }
    if (s->fault->status)
        held_out_free(&h);
    held_out_rescore(s, o, &h);
    h.worth = horizon ? worth_of(&h, horizon) : 1;
    return h;
}

double held_out_merit(double log_chance, double squared_error) {
    return (log_chance - log(squared_error + 1e-30) / 2) / 2;
}

double held_out_total(const held_out *h) {
    double log_chance = 0, squared_error = 0;
    for (int64_t i = 0; i < h->count; i++) {
        log_chance += h->log_chances[i] / (double)h->count;
        squared_error += square(h->errors[i]) / (double)h->count;
    }
    return h->worth * (double)h->count * held_out_merit(log_chance, squared_error);
}

/* A series that grows needs its bend further out than its rows. Forecasts over a quarter of its times show
 * how far. */
double held_out_bend_ratio(search *s, candidate_fit *o) {
    if (o->bend_ratio || !o->model || predictive_of(o, NULL).transform != &log_observation)
        return o->bend_ratio;
    o->bend_ratio = 1;
    if (s->time_input < 0 || s->steps.times < LEAST_REVIEWED_ROWS || search_is_over(s))
        return 1;
    held_out h =
        predict(s, o, (int)min64(INT32_MAX, min64(s->steps.times, o->model->posterior->rows.count) / 4), 1);
    for (double before = held_out_total(&h); h.count; o->bend_ratio *= 2) {
        for (int64_t i = 0; i < h.count; i++)
            h.parts[i].warped.bend *= 2;
        held_out_rescore(s, o, &h);
        double total = held_out_total(&h);
        if (!(total > before + bend_gain))
            break;
        before = total;
    }
    held_out_free(&h);
    return o->bend_ratio;
}

held_out held_out_rows(search *s, const candidate_fit *o) {
    return predict(s, o, 0, o->bend_ratio);
}

const held_out *held_out_of(search *s, candidate_fit *o) {
    if (o->model && !o->held.count && !s->fault->status)
        o->held = predict(s, o, s->horizon, held_out_bend_ratio(s, o));
    return o->held.count ? &o->held : NULL;
}
