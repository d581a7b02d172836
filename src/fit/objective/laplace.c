#include "fit/objective/laplace.h"

#include "backend/pool.h"
#include "base/dense.h"
#include "base/random.h"
#include "base/statistics.h"
#include "fit/objective/errors.h"
#include "fit/objective/hyperprior.h"
#include "posterior/vectors.h"

#include <stdlib.h>
#include <string.h>

enum {
    DRAWN_ROWS_PER_PARAMETER = 40 /* by which the draws' weight has faded out: to take the parameters as known
                                     then costs 0.0125 nats a row */
};

enum { PAIRS = POSTERIOR_DRAWS / 2 };

/* Of a step. A longer one would go where the posterior has not been looked at. */
static const double most_stretch = 1.5;

/* A period that was given, and that the fit has gone back to, is taken as known. */
static bool is_uncertain(const space *s, const double *x, int p) {
    return space_is_free(s, p) &&
           !(s->at[p].role == FIELD_PERIOD && s->at[p].given && x && x[p] == s->start[p]);
}

static int count_uncertain(const space *s, const double *x) {
    int count = 0;
    for (int p = 0; p < s->count; p++)
        count += is_uncertain(s, x, p);
    return count;
}

/* A fixed parameter stands apart. A period or an angle has no hyperprior, and is given a deviation of 1 at
 * most.
 */
static void make_precision(const space *s, const double *x, const double *information, double *precision) {
    for (int p = 0; p < s->count; p++) {
        for (int q = 0; q < s->count; q++)
            precision[p * s->count + q] =
                is_uncertain(s, x, p) && is_uncertain(s, x, q) ? information[p * s->count + q] : 0;
        precision[p * (s->count + 1L)] += !is_uncertain(s, x, p) || (isnan(s->at[p].median) && p != s->mean);
    }
}

/* The trace of the covariance times the hyperprior's precision. It spoils the first, which is given as a
 * precision. */
static double settled_by_hyperpriors(const space *s, double *precision, const double *of_hyperpriors,
                                     double *scratch) {
    double trace = 0;
    bool inverted = dense_invert(precision, s->count, 0, scratch) < 0;
    for (int64_t at = 0; inverted && at < (int64_t)s->count * s->count; at++)
        trace += precision[at] * of_hyperpriors[at];
    return trace;
}

/* Turns standard normals into draws with that precision, whose root it leaves in its place. */
static bool colour(engine *e, int count, double *precision, double *normals) {
    block root = pool_take_matrix(e, count, count, false), draws = pool_take_matrix(e, PAIRS, count, false);
    int failed = 0, *flag = pool_take(e, sizeof failed);
    vectors_put(e, root, precision);
    vectors_put(e, draws, normals);
    RUN(e, potrf, root, flag);
    engine_download(e, &failed, flag, sizeof failed);
    bool sound = vectors_get(e, root, precision) && !failed;
    if (sound)
        RUN(e, trsm, root, AS_IS, draws);
    sound = sound && vectors_get(e, draws, normals);
    pool_give(e, flag);
    pool_give(e, root.base);
    pool_give(e, draws.base);
    return sound;
}

static void place_draw(const space *s, const double *x, const double *step, double length, double *drawn) {
    for (int64_t q = 0; q < s->count; q++)
        drawn[q] = space_clamp(s, (int)q, x[q] + is_uncertain(s, x, (int)q) * length * step[q * PAIRS]);
}

/* The posterior may fall far faster on one side than the Gaussian does, as where an idle input comes back,
 * and more slowly on the other. So each step is scaled until the two would agree (Geweke's split normal). */
static void add_draws(const objective *o, solution found, const double *steps, hyperposterior *p) {
    space *s = o->space;
    double *drawn = space_copy(s, found.best.x),
           values = (double)found.on.rows * sample_targets(found.on.sample);
    for (int k = 0; k < POSTERIOR_DRAWS && !objective_is_over(o); k++) {
        double side = k % 2 ? -1 : 1, expected = 0;
        for (int q = 0; q < s->count; q++)
            expected += is_uncertain(s, found.best.x, q) *
                        square(random_normal(o->options->seed, q * PAIRS + k / 2)) / 2;
        place_draw(s, found.best.x, steps + k / 2, side, drawn);
        double fall = values * (found.best.at.value -
                                objective_evaluate(o, found.on, false, drawn, INFINITY, NULL, NULL).value);
        place_draw(s, found.best.x, steps + k / 2,
                   isnan(fall) ? 0 : side * sqrt(expected / fmax(expected / square(most_stretch), fall)),
                   drawn);
        acgp_prior *prior = p->draws[p->count++] = prior_copy(o->prior);
        if (prior && space_apply(s, drawn, prior))
            prior_give_all(prior);
    }
}

hyperposterior hyperposterior_guess(const objective *o) {
    int count = o->space && objective_optimises(o) ? count_uncertain(o->space, NULL) : 0;
    return (hyperposterior){-count, count};
}

/* From all but the optimum's own pair down to 0, so that no one row changes a model much. */
static double share_of_draws(const objective *o, solution found) {
    double rows = (double)found.on.cap * o->training->rows_per_site,
           most = fmin(DRAWN_ROWS, DRAWN_ROWS_PER_PARAMETER * count_uncertain(o->space, found.best.x));
    return fmax(0, 1 - square(rows / most)) * POSTERIOR_DRAWS / (POSTERIOR_DRAWS + 2);
}

hyperposterior hyperposterior_at(const objective *o, solution found, bool with_draws) {
    const space *s = o->space;
    int64_t count = s->count, size = count * count;
    int uncertain = count_uncertain(s, found.best.x);
    hyperposterior p = {-uncertain, uncertain};
    double *root = host_alloc(s->fault, count, (3 * count + PAIRS + 1) * sizeof *root);
    if (!root)
        return p;
    double *precision = root + size, *of_hyperpriors = precision + size, *steps = of_hyperpriors + size;
    make_precision(s, found.best.x, o->progress->information, precision);
    memcpy(root, precision, size * sizeof *root);
    for (int64_t i = 0; i < count * PAIRS; i++)
        steps[i] = random_normal(o->options->seed, i);
    if (colour(o->engine, s->count, root, steps)) {
        double occam = hyperprior_at(s, found.best.x, NULL, of_hyperpriors) + p.freedom * LOG_2PI / 2;
        for (int64_t q = 0; q < count; q++)
            occam -= log(root[q * (count + 1)]);
        if (isfinite(occam))
            p = (hyperposterior){occam,
                                 fmax(0, p.freedom - settled_by_hyperpriors(s, precision, of_hyperpriors,
                                                                            steps + count * PAIRS)),
                                 with_draws ? share_of_draws(o, found) : 0};
    }
    if (p.share > 0)
        add_draws(o, found, steps, &p);
    free(root);
    return p;
}

void hyperposterior_free(hyperposterior *p) {
    while (p->count)
        acgp_prior_destroy(p->draws[--p->count]);
}
