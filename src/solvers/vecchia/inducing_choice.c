/* Whether a posterior is to have inducing points. Held-out errors cannot tell, since heavy noise swamps them,
 * so it is judged by the latent variances. */
#include "solvers/vecchia/pooling.h"
#include "solvers/vecchia/solver.h"

#include <stdlib.h>

enum { JUDGED_ROWS = 64 };

/* The last rows of this order are no candidates for the inducing points, unless all are. */
static double mean_log_variance(point_request request) {
    int64_t rows[JUDGED_ROWS], all = request.neighbourhood->data->rows;
    request.at.count = min64(JUDGED_ROWS, all);
    request.rows = rows;
    for (int64_t i = 0; i < request.at.count; i++)
        rows[i] = shuffle_at(shuffle_make(all, request.neighbourhood->seed, true), all - 1 - i);
    point_results found = predictor_condition(&request);
    double total = 0;
    for (int64_t i = 0; found.values && i < request.at.count; i++) {
        const double *results = found.values + i * found.pitch;
        total += log(results[RESULT_VARIANCE] + inducing_nugget * results[RESULT_PRIOR]);
    }
    free(found.values);
    return total / (double)request.at.count;
}

static double *centre_targets(const posterior *p) {
    const neighbourhood *n = &vecchia_of(p)->neighbourhood;
    int64_t rows = n->data->rows;
    double *centred = host_alloc(n->engine->fault, rows, p->targets * sizeof *centred);
    for (int t = 0; centred && t < p->targets; t++) {
        const double *y = n->targets ? n->targets : data_with_target(&p->sites.source, t).y.values;
        for (int64_t i = 0; i < rows; i++)
            centred[t * rows + i] = y[i] - p->prior->mean;
    }
    return centred;
}

static double pool(const posterior *p, point_request request, inducing_points *inducing, double due) {
    double *own = vecchia_of(p)->approximation.residuals ? NULL : centre_targets(p);
    double lml =
        pooling_run(&(pooling_request){request.neighbourhood, request.covariance, request.neighbours,
                                       p->targets, own ? own : vecchia_of(p)->approximation.residuals, due},
                    inducing);
    free(own);
    return lml;
}

/* Inducing points cost a prediction what as many more neighbours would, and those could at best cut its
 * variance in proportion. So they have to do better than that. Before they are pooled they count as certain,
 * which is the best that they could be. A class or a count is predicted from the latent variance alone, so
 * there it need only beat a doubling. */
static bool is_promising(point_request request, inducing_points *inducing, double *to_beat) {
    engine *e = request.neighbourhood->engine;
    bool has_trend = kernel_trend(&request.covariance->prior->kernel) >= 0;
    if (e->fault->status || request.neighbourhood->data->rows <= (has_trend ? 1L : 4L) * request.neighbours)
        return false;
    *inducing = inducing_choose(request.neighbourhood, request.covariance);
    *to_beat = INFINITY;
    if (inducing->count && has_trend) /* which only inducing points learn from every row */
        return true;
    if (!inducing->count || !(inducing->rest < useful_inducing_rest))
        return false;
    double rivals =
        request.covariance->prior->likelihood ? fmin(request.neighbours, inducing->count) : inducing->count;
    *to_beat = mean_log_variance(request) + log(request.neighbours / (request.neighbours + rivals));
    request.inducing = inducing;
    return mean_log_variance(request) < *to_beat && !e->fault->status;
}

/* A posterior does without inducing points that fail. */
static bool has_failed(engine *e) {
    return (e->fault->status == ACGP_ERROR_NOT_POSITIVE_DEFINITE || e->fault->status == ACGP_ERROR_MEMORY) &&
           engine_recover(e);
}

bool vecchia_wants_inducing(const neighbourhood *n, const covariance *c, int neighbours) {
    inducing_points inducing = {0};
    double to_beat;
    bool sound = !n->engine->fault->status,
         wanted = is_promising((point_request){n, c, neighbours, GROUPS_MOMENTS}, &inducing, &to_beat);
    inducing_free(&inducing);
    return sound && !has_failed(n->engine) && wanted;
}

double vecchia_try_inducing(posterior *p, int neighbours, double due) {
    engine *e = &p->context->engine;
    if (e->fault->status)
        return NAN;
    covariance c;
    covariance_open(&c, e, p->prior, p->inputs);
    inducing_points inducing = {0};
    point_request request = {&vecchia_of(p)->neighbourhood, &c, neighbours, GROUPS_MOMENTS};
    double to_beat = NAN,
           lml = is_promising(request, &inducing, &to_beat) ? pool(p, request, &inducing, due) : NAN;
    request.inducing = &inducing;
    bool helps = !isnan(lml) && mean_log_variance(request) < to_beat;
    if (has_failed(e) || !helps) {
        inducing_free(&inducing);
        lml = NAN;
    }
    vecchia_of(p)->approximation.inducing = inducing;
    vecchia_of(p)->approximation.neighbours =
        inducing.count ? neighbours : vecchia_of(p)->approximation.neighbours;
    covariance_close(&c);
    return lml;
}
