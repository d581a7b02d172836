/* Which rungs to sample, and how much. Costs are counted and never timed, so that a run repeats, and MPI
 * ranks agree. */
#include "adaptive/ladder.h"

#include "base/statistics.h"

/* A step that is stopped on has this many blocks at least. */
enum { LEAST_BLOCKS = 64 };

static double search_axes(const ladder *l) {
    return fmax(1, l->axes);
}

/* The search for a block's neighbours is the host's work on every back end. */
static double block_cost(const ladder *l, int rung) {
    double m = rung_neighbours(rung), size = m + BLOCK_ROWS;
    return size * size * (0.45 * size + 80 + 3.0 * l->axes) +
           (1 + l->host_surcharge) * 1.2e6 * search_axes(l) * (1 + m / 256);
}

double ladder_cost(const ladder *l, const int64_t count[RUNGS]) {
    double cost = count[0] ? (1 + l->host_surcharge) * (double)l->rows * (5e4 + 5e3 * search_axes(l)) : 0;
    for (int rung = 0; rung < RUNGS; rung++)
        cost += (double)count[rung] * block_cost(l, rung);
    return cost;
}

/* A way to the end: the steps' variances, as measured or as they are expected on rungs that have no blocks
 * yet. */
typedef struct {
    int base, top;
    double variance[RUNGS];
} route;

static double sample_route(const ladder *l, const route *way, double effort, int64_t count[RUNGS]) {
    double variance = 0;
    for (int rung = RUNGS - 1; rung >= 0; rung--) {
        count[rung] = rung == way->base ? l->blocks : l->count[rung];
        if (rung > way->top || rung < min64(way->base, way->top - 1))
            continue;
        double fair = ceil(effort * sqrt(way->variance[rung] / block_cost(l, rung)));
        int64_t least = max64(max64(count[rung], LEAST_BLOCKS), rung < way->top ? count[rung + 1] : 0);
        count[rung] = min64(l->blocks, max64(least, (int64_t)fmin(fair, (double)l->blocks)));
    }
    for (int rung = 1; rung <= way->top; rung++)
        if (way->variance[rung] > 0)
            variance += way->variance[rung] * ladder_sampling_share(l, min64(count[rung], count[rung - 1]));
    return variance;
}

/* Blocks go to each step in proportion to its deviation over the root of its cost. */
static void allot(const ladder *l, const route *way, double goal, int64_t count[RUNGS]) {
    double effort = 0;
    for (int rung = 1; rung <= way->top; rung++)
        effort += sqrt(way->variance[rung] * block_cost(l, rung)) /
                  (goal + way->variance[rung] / (double)l->blocks);
    effort /= 4;
    for (int tries = 0; sample_route(l, way, effort, count) > goal && tries < 200; tries++)
        effort *= 1.1;
}

/* The cheapest counts that end on the rung `top`, over every choice of the base. */
static double cheapest(const ladder *l, const ladder_reading *r, const ladder_estimate *e, int top,
                       double goal, int64_t best[RUNGS]) {
    double least = INFINITY;
    for (int base = r->base; base <= top; base++) {
        route way = {.base = base, .top = top};
        for (int rung = base + 1; rung <= top; rung++)
            way.variance[rung] =
                rung <= r->top ? r->steps[rung].variance : r->last.variance * pow(e->decay, rung - r->top);
        way.variance[top] += e->tail_variance * pow(e->decay, top - r->top);
        int64_t count[RUNGS];
        allot(l, &way, goal, count);
        if (ladder_cost(l, count) < least) {
            least = ladder_cost(l, count);
            memcpy(best, count, sizeof count);
        }
    }
    return least;
}

static bool plan_pilot(const ladder *l, ladder_budget budget, int64_t wanted[RUNGS]) {
    for (int rung = 0; rung < PILOT_RUNGS; rung++)
        wanted[rung] = min64(l->blocks, PILOT_BLOCKS);
    int64_t at_best[RUNGS] = {l->blocks, LEAST_BLOCKS, LEAST_BLOCKS};
    return ladder_cost(l, wanted) <= budget.stake && ladder_cost(l, at_best) < budget.rival;
}

bool ladder_plan(const ladder *l, const ladder_reading *r, const ladder_estimate *e, double allowed,
                 ladder_budget budget, int64_t wanted[RUNGS]) {
    memcpy(wanted, l->count, sizeof l->count);
    if (r->top < 0)
        return l->rungs && plan_pilot(l, budget, wanted);
    /* The drift is expected to shrink as the steps do, and they tend to shrink ever faster. */
    double drift = e->drift_variance, hope = square(fmin(0.6, 0.8 * e->decay));
    int top = r->top;
    for (; drift > 0.8 * allowed && top < l->rungs; top++)
        drift *= hope;
    if (top == l->rungs || !(allowed > 0))
        return false;
    double spent = ladder_cost(l, l->count);
    if (!(cheapest(l, r, e, top, 0.85 * (allowed - drift), wanted) - spent < budget.rival))
        return false;
    if (top == r->top)
        return ladder_cost(l, wanted) > spent;
    memcpy(wanted, l->count, sizeof l->count);
    wanted[r->top + 1] = min64(l->blocks, PILOT_BLOCKS);
    return ladder_cost(l, wanted) <= budget.stake;
}
