#include "model/auto/stacking.h"

#include "base/statistics.h"
#include "fit/optimiser/minimise.h"
#include "model/auto/held_out.h"

/* The evidence counts as much as so many held-out rows. They give a weight to about 0.1. */
static const double evidence_rows = 30;

/* The weights have a Dirichlet prior: the evidence's rows, shared out by the entrants' posterior. */
typedef struct {
    int count;
    const held_out *held[MOST_ENTRANTS];
    double charges[MOST_ENTRANTS]; /* a row */
    double prior_rows[MOST_ENTRANTS];
} contest;

/* The largest logarithm of the odds of two weights. */
static const double most_odds = 20;

static double values_of(const candidate_fit *o) {
    return (double)o->model->posterior->rows.count * o->model->info.targets;
}

static double charge_of(const candidate_fit *o) {
    return o->around.freedom / values_of(o);
}

static double evidence_of(const candidate_fit *o) {
    return o->lml + o->around.occam;
}

/* Returns the logarithm of their sum before. */
static double softmax(const double *logarithms, int count, double *shares) {
    double largest = -INFINITY, sum = 0;
    for (int k = 0; k < count; k++)
        largest = fmax(largest, logarithms[k]);
    for (int k = 0; k < count; k++)
        sum += shares[k] = exp(logarithms[k] - largest);
    for (int k = 0; k < count; k++)
        shares[k] /= sum;
    return largest + log(sum);
}

/* Of the weights whose logarithms are x, but for a constant. */
static double loss_of(void *user, const double *x, double *gradient) {
    const contest *c = user;
    double rows = (double)c->held[0]->count, worth = rows * c->held[0]->worth, weights[MOST_ENTRANTS],
           shift = softmax(x, c->count, weights);
    double log_chance = 0, squared_error = 1e-30, shares[MOST_ENTRANTS] = {0}, pulls[MOST_ENTRANTS] = {0};
    for (int64_t i = 0; i < c->held[0]->count; i++) {
        double joint[MOST_ENTRANTS], error = 0;
        for (int k = 0; k < c->count; k++) {
            joint[k] = x[k] - shift + c->held[k]->log_chances[i];
            error += weights[k] * c->held[k]->errors[i];
        }
        log_chance += softmax(joint, c->count, joint) / rows;
        squared_error += square(error) / rows;
        for (int k = 0; k < c->count; k++) {
            shares[k] += joint[k] / rows;
            pulls[k] += weights[k] * error * c->held[k]->errors[i] / rows;
        }
    }
    double merit = worth * held_out_merit(log_chance, squared_error), sum = 0;
    for (int k = 0; k < c->count; k++) {
        merit += c->prior_rows[k] * (x[k] - shift) - worth * weights[k] * c->charges[k];
        sum += gradient[k] = c->prior_rows[k] + worth * ((shares[k] - pulls[k] / squared_error) / 2 -
                                                         weights[k] * c->charges[k]);
    }
    for (int k = 0; k < c->count; k++)
        gradient[k] = weights[k] * sum - gradient[k];
    return -merit;
}

/* Whether both have predicted the same rows. */
static bool can_meet(search *s, candidate_fit *a, candidate_fit *b) {
    return held_out_of(s, a) && held_out_of(s, b) &&
           a->model->posterior->rows.count == b->model->posterior->rows.count &&
           a->held.count == b->held.count;
}

/* The rival's, on the held-out rows alone, and its standard error. */
static spread lead_of(const candidate_fit *rival, const candidate_fit *incumbent) {
    const held_out *own = &rival->held, *other = &incumbent->held;
    double rows = (double)own->count, squares[2] = {0}, sum = 0, sum_of_squares = 0;
    for (int64_t i = 0; i < own->count; i++) {
        squares[0] += square(own->errors[i]) / rows;
        squares[1] += square(other->errors[i]) / rows;
    }
    for (int64_t i = 0; i < own->count; i++) {
        double lead =
            (own->log_chances[i] - other->log_chances[i] -
             (square(own->errors[i]) - square(other->errors[i])) / (squares[0] + squares[1] + 1e-30)) /
            2;
        sum += lead;
        sum_of_squares += square(lead);
    }
    double lead = held_out_total(own) / own->worth - held_out_total(other) / other->worth -
                  rows * (charge_of(rival) - charge_of(incumbent));
    return (spread){other->worth * lead, sqrt(other->worth * fmax(0, sum_of_squares - sum * sum / rows))};
}

/* The evidence of a density and that of a chance do not compare. */
bool stacking_prefers(search *s, candidate_fit *rival, candidate_fit *incumbent) {
    if (!can_meet(s, rival, incumbent))
        return false;
    bool alike =
        !rival->model->posterior->prior->likelihood == !incumbent->model->posterior->prior->likelihood &&
        rival->is_censored == incumbent->is_censored;
    return lead_of(rival, incumbent).mean +
               (alike ? evidence_rows * (evidence_of(rival) - evidence_of(incumbent)) / values_of(rival)
                      : 0) >
           0;
}

bool stacking_clearly_prefers(search *s, candidate_fit *rival, candidate_fit *incumbent) {
    spread lead = can_meet(s, rival, incumbent) ? lead_of(rival, incumbent) : (spread){0};
    return lead.mean > lead.deviation;
}

bool stacking_is_constant(const candidate_fit *o) {
    return o->model->posterior->prior->kernel.term_count == 1 &&
           o->model->posterior->prior->kernel.terms->kind == TERM_CONSTANT;
}

/* The constant is as likely beforehand as all the others together. */
static void weigh(search *s, candidate_fit *all, int count, double least_rows, double *weights) {
    contest c = {0};
    int places[MOST_ENTRANTS] = {0};
    double x[MOST_ENTRANTS], lower[MOST_ENTRANTS], upper[MOST_ENTRANTS], shares[MOST_ENTRANTS];
    for (int k = 0; k < count; k++)
        weights[k] = !k;
    for (int k = 1; k < count; k++)
        if (all[k].model && can_meet(s, all, all + k))
            places[++c.count] = k;
    if (!c.count++)
        return;
    bool has_constant = s->prior->automatic && stacking_is_constant(&all[places[c.count - 1]]),
         beaten = !has_constant;
    for (int k = 0; k < c.count; k++) {
        candidate_fit *o = &all[places[k]];
        c.held[k] = &o->held;
        c.charges[k] = charge_of(o);
        x[k] = evidence_of(o) + (has_constant && k == c.count - 1 ? log(k) : 0);
        beaten = beaten || stacking_clearly_prefers(s, o, &all[places[c.count - 1]]);
    }
    softmax(x, c.count, shares);
    weights[0] = 0;
    if (!beaten && shares[c.count - 1] >= 0.5) {
        weights[places[c.count - 1]] = 1;
        return;
    }
    for (int k = 0; k < c.count; k++) {
        c.prior_rows[k] = least_rows + evidence_rows * shares[k];
        x[k] = log(shares[k] + 1 / evidence_rows) - 1;
        lower[k] = -most_odds;
        upper[k] = 0;
    }
    minimise(&(minimisation){c.count, lower, upper, loss_of, &c, 1e-10, 1e-4, 200}, x, s->fault);
    softmax(x, c.count, shares);
    for (int k = 0; k < c.count; k++)
        weights[places[k]] = shares[k];
}

void stacking_weigh(search *s, candidate_fit *all, int count, double *weights) {
    weigh(s, all, count, 0, weights);
}

double stacking_hedge(search *s, candidate_fit *rival, candidate_fit *incumbent, double least_rows) {
    double weights[2];
    weigh(s, (candidate_fit[]){*incumbent, *rival}, 2, least_rows, weights);
    return *weights;
}
