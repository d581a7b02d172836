#include "fit/objective_nearest.h"

#include "base/clock.h"
#include "model/nearest.h"

#include <stdlib.h>

/* A block's factor does not outlive its job, so the derivatives are taken along with the value. */
static evaluation evaluate(objective *o, bool derivatives) {
    nearest *n = (nearest *)o;
    parameter_layout layout;
    parameters_lay_out(o->prior, &layout);
    if (derivatives && !n->derivatives)
        n->derivatives = host_alloc(o->engine->fault, layout.count + 1, layout.count * sizeof(double));
    if (o->engine->fault->status)
        return (evaluation){NAN, 1};
    double start = clock_seconds();
    block_sum sum =
        blocks_evaluate(&n->blocks, o->prior, ceil_div(o->rows, BLOCK_ROWS), derivatives ? &layout : NULL,
                        n->derivatives, derivatives ? n->derivatives + layout.count : NULL);
    n->row_seconds = fmax(0.9 * n->row_seconds, (clock_seconds() - start) / (double)o->rows);
    return (evaluation){sum.lml, sum.rows, INFINITY};
}

static void derive(objective *o, const parameter_layout *layout, double *gradient, double *information) {
    const double *kept = ((nearest *)o)->derivatives;
    memcpy(gradient, kept, layout->count * sizeof *kept);
    if (information)
        memcpy(information, kept + layout->count, (size_t)layout->count * layout->count * sizeof *kept);
}

static bool shrink(objective *o) {
    (void)o;
    return false;
}

static void rest(objective *o) {
    neighbourhood_close(&((nearest *)o)->neighbourhood);
}

/* The model arranges the rows for itself, so the memory of this arrangement goes first. */
static void condition(objective *o, acgp_model *model, int64_t rows, conditioning how) {
    nearest *n = (nearest *)o;
    rest(o);
    sample_give_rows(o->sample, rows, how == FOR_TRIAL, model);
    if (!o->engine->fault->status)
        nearest_condition(model, n->model_neighbours, n->due);
}

static double seconds(const objective *o, int64_t rows, bool derivatives) {
    (void)derivatives;
    return ((const nearest *)o)->row_seconds * (double)rows;
}

static void close_nearest(objective *o) {
    nearest *n = (nearest *)o;
    rest(o);
    blocks_close(&n->blocks);
    free(n->derivatives);
    free(n);
}

nearest *objective_nearest(engine *e, const acgp_prior *prior, const sample *rows, uint64_t seed,
                           int neighbours) {
    static const objective_kind kind = {.evaluate = evaluate,
                                        .derive = derive,
                                        .shrink = shrink,
                                        .condition = condition,
                                        .seconds = seconds,
                                        .rest = rest,
                                        .close = close_nearest};
    nearest *n = e->fault->status ? NULL : host_alloc(e->fault, 1, sizeof *n);
    if (!n)
        return NULL;
    int64_t count = rows->data.rows;
    n->base = (objective){.kind = &kind,
                          .engine = e,
                          .prior = prior,
                          .sample = rows,
                          .cap = count,
                          .rows = count,
                          .room = count,
                          .is_linear = true};
    n->model_neighbours = neighbours;
    n->seed = seed;
    return n;
}

void nearest_arrange(nearest *n) {
    double start = clock_seconds();
    neighbourhood_open(&n->neighbourhood, n->base.engine, n->base.prior, &n->base.sample->data, n->seed);
    n->arranging_seconds = clock_seconds() - start;
    nearest_set_neighbours(n, n->model_neighbours);
}

double nearest_arranging_seconds(nearest *n) {
    const objective *o = &n->base;
    if (n->arranging_seconds > 0)
        return n->arranging_seconds;
    sample few;
    neighbourhood trial = {0};
    sample_select(&few, o->sample, NULL, min64(ceil_div(o->room, 8), TIMED_ROWS), o->engine->fault);
    double start = clock_seconds(), all = (double)o->room, part = (double)few.data.rows;
    if (!o->engine->fault->status) {
        neighbourhood_open(&trial, o->engine, o->prior, &few.data, n->seed);
        n->arranging_seconds = (clock_seconds() - start) * all * log1p(all) / (part * log1p(part));
    }
    neighbourhood_close(&trial);
    sample_close(&few);
    return n->arranging_seconds;
}

bool nearest_follow_scales(nearest *n) {
    bool moved = neighbourhood_follow(&n->neighbourhood, n->base.prior);
    if (moved)
        nearest_set_neighbours(n, n->blocks.neighbours);
    return moved;
}

void nearest_set_neighbours(nearest *n, int neighbours) {
    blocks_reset(&n->blocks, &n->neighbourhood, neighbours);
}
