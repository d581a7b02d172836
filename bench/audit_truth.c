/* The defaults against the truth. The other checks compare the library with itself, and so cannot see a
 * method that is wrong, however exactly it is computed. */
#include "audit.h"
#include "ordinary.h"
#include "sampler.h"

#include "base/statistics.h"
#include "base/text.h"
#include "model/sweep.h"

/* How far a held-out score may be above the best plain entrant's, as a share of that. In nats on each point,
 * how far a prediction may be from that of the exact posterior. */
static const double plain_tolerance = 0.25, posterior_tolerance = 0.05;

typedef void visitor(void *user, int64_t point, predictive p, double target);

/* Returns whether the model has predicted so many of the held-out rows. It frees the model. */
static bool visit_held_rows(audit *a, acgp_model *model, int rows, visitor *visit, void *user) {
    acgp_data *held = audit_held_rows(a, model, rows);
    bool predicted = held && model_enter(model, held, true, ACGP_HOST);
    if (predicted) {
        sweep s = sweep_open(model, held, false);
        while (sweep_next(&s, true) && sweep_predict(&s, true))
            for (int64_t i = 0; i < s.rows.rows; i++)
                visit(user, s.first + i, sweep_at(&s, i), strided_get(s.rows.y, i, 0));
        sweep_close(&s);
        predicted = !context_leave(a->context);
    }
    acgp_data_destroy(held);
    acgp_model_destroy(model);
    return predicted;
}

typedef struct {
    bool of_classes;
    double loss, coverage; /* means over the held-out rows */
} record;

static void add_loss(record *r, double mean, double target) {
    double chance = fmin(fmax(target == 1 ? mean : 1 - mean, 1e-6), 1);
    r->loss += (r->of_classes ? -log(chance) : square(target - mean)) / ORDINARY_HELD_ROWS;
}

/* The log loss of classes, and otherwise the RMSE. */
static double score_of(record r) {
    return r.of_classes ? r.loss : sqrt(r.loss);
}

/* A target that has a chance of its own spans a stretch of levels, and is covered by its share of them that
 * lies within the interval. Otherwise every class would always be covered. */
static void add_row(void *user, int64_t point, predictive p, double target) {
    record *r = user;
    (void)point;
    double level = predictive_level(p, target), half = predictive_chance(p, target) / 2;
    add_loss(r, predictive_mean(p), target);
    r->coverage += (half > 1e-12 ? fmax(0, fmin(level + half, 0.975) - fmax(level - half, 0.025)) / (2 * half)
                                 : fabs(level - 0.5) < 0.475) /
                   ORDINARY_HELD_ROWS;
}

static record record_of(audit *a, ordinary_kind kind, request r) {
    record found = {kind == CLASSES};
    r.fitted = true;
    r.fills = kind == GAPS;
    return visit_held_rows(a, audit_model(a, r), ORDINARY_HELD_ROWS, add_row, &found)
               ? found
               : (record){.loss = NAN, .coverage = NAN};
}

/* The rows' mean, or with a lag the last row that is a whole number of those before. */
static double score_of_guess(const written *t, ordinary_kind kind, int lag) {
    record r = {kind == CLASSES};
    double mean = spread_of(t->y, t->rows).mean;
    for (int i = 0; i < ORDINARY_HELD_ROWS; i++)
        add_loss(&r, lag ? t->y[t->rows - lag + i % lag] : mean, t->y[t->rows + i]);
    return score_of(r);
}

static double beside_plain_entrants(audit *a, ordinary_kind kind) {
    ordinary_write(kind, a->problem.seed, &a->table);
    if (spread_of(a->table.y, a->table.rows).deviation == 0) /* which draws a warning */
        return NAN;
    record chosen = record_of(a, kind, (request){.chosen = true});
    double best = fmin(score_of_guess(&a->table, kind, 0), score_of(record_of(a, kind, (request){0})));
    if (kind == SERIES)
        best = fmin(
            best, fmin(score_of_guess(&a->table, kind, 1), score_of_guess(&a->table, kind, ORDINARY_SEASON)));
    a->coverage = chosen.coverage;
    text_format(a->remark, sizeof a->remark, "the held-out %s is %.4g, against %.4g for a plain entrant",
                kind == CLASSES ? "log loss" : "RMSE", score_of(chosen), best);
    return isnan(chosen.loss) ? INFINITY : fmax(0, score_of(chosen) / best - 1) / plain_tolerance;
}

#define BESIDE_PLAIN_ENTRANTS(name, kind)                                                                    \
    static double name(audit *a) {                                                                           \
        return beside_plain_entrants(a, kind);                                                               \
    }

BESIDE_PLAIN_ENTRANTS(of_classes, CLASSES)
BESIDE_PLAIN_ENTRANTS(of_counts, COUNTS)
BESIDE_PLAIN_ENTRANTS(of_skewed, SKEWED)
BESIDE_PLAIN_ENTRANTS(of_zeros, ZEROS)
BESIDE_PLAIN_ENTRANTS(of_gaps, GAPS)
BESIDE_PLAIN_ENTRANTS(of_series, SERIES)

typedef struct {
    sampled exact;
    double divergence;
} comparison;

/* Kullback and Leibler's, with all the targets from the last on as one. */
static void add_divergence(void *user, int64_t point, predictive p, double target) {
    comparison *c = user;
    (void)target;
    double left = 1;
    for (int y = 0; y < SAMPLED_TARGETS; y++) {
        double exact = c->exact.chances[point][y],
               own = y + 1 < SAMPLED_TARGETS ? predictive_chance(p, y) : left;
        left -= own;
        c->divergence += exact > 1e-9 ? exact * log(exact / fmax(own, 1e-12)) / SAMPLED_POINTS : 0;
    }
}

static double beside_sampler(audit *a, acgp_likelihood kind) {
    comparison c = {sampler_run(kind, a->problem.seed, &a->table)};
    if (!visit_held_rows(a, audit_model(a, (request){.likelihood = kind}), SAMPLED_POINTS, add_divergence,
                         &c))
        return NAN;
    return audit_compare(a, "the divergence from the exact posterior", c.divergence, 0, posterior_tolerance);
}

static double sampled_classes(audit *a) {
    return beside_sampler(a, ACGP_LIKELIHOOD_BERNOULLI);
}

static double sampled_counts(audit *a) {
    return beside_sampler(a, ACGP_LIKELIHOOD_POISSON);
}

const audit_check truth_checks[] = {
    {"plain-classes", of_classes, 2},
    {"plain-counts", of_counts, 2},
    {"plain-skewed", of_skewed, 2},
    {"plain-zeros", of_zeros, 2},
    {"plain-gaps", of_gaps, 2},
    {"plain-series", of_series, 2},
    {"sampled-classes", sampled_classes, 1},
    {"sampled-counts", sampled_counts, 1},
    {NULL},
};
