#include "model/gaps.h"

#include "base/statistics.h"
#include "posterior/predict.h"

#include <stdlib.h>

/* The values of a gap are so many quantiles of those of the nearest donors, which are a share of them all. */
enum { GUESSES = 16, DONORS = 512, DONORS_TO_NEAR = 4, MOST_NEAR = 64, POINTS_AT_ONCE = 256 };

/* Each point is predicted as it is, at the values of its gaps that have no mark, and at those of all its
 * gaps. */
enum { AS_FILLED, UNMARKED, ALL = UNMARKED + GUESSES, COPIES = ALL + GUESSES };

typedef struct {
    double distance;
    int64_t row;
} donor;

typedef struct {
    acgp_model *model;
    const gappy_points *at;
    bool *marks, *gaps; /* for each input; the second of the present point */
    double *weights;    /* of each input's squared distance */
    donor donors[DONORS];
    int donor_count;
} deck;

static int by_distance(const void *left, const void *right) {
    const donor *a = left, *b = right;
    return a->distance != b->distance ? (a->distance > b->distance) - (a->distance < b->distance)
                                      : (a->row > b->row) - (a->row < b->row);
}

static bool is_marked(const deck *d, int input) {
    return input + 1 < d->model->info.inputs && d->marks[input + 1];
}

/* Returns whether the point has any that count. */
static bool find_gaps(const deck *d, int64_t point) {
    const gappy_points *at = d->at;
    bool any = false;
    for (int input = 0; input < d->model->info.inputs; input++) {
        d->gaps[input] =
            at->source->is_gap(at->source, at->index ? at->index[point] : at->first + point, input);
        any = any || (d->gaps[input] && (at->all || !is_marked(d, input)));
    }
    return any;
}

static void rank_donors(deck *d, int64_t point) {
    for (int k = 0; k < d->donor_count; k++)
        d->donors[k] = (donor){0, k * d->model->posterior->rows.count / d->donor_count};
    for (int input = 0; input < d->model->info.inputs; input++) {
        double x = strided_get(d->at->points->x, point, input),
               weight = d->gaps[input] || d->marks[input] ? 0 : d->weights[input];
        for (donor *k = d->donors; weight > 0 && k < d->donors + d->donor_count; k++)
            k->distance += weight * square(strided_get(d->model->posterior->source.x, k->row, input) - x);
    }
    qsort(d->donors, d->donor_count, sizeof *d->donors, by_distance);
}

/* In another order for each input, as in a Latin hypercube. */
static void guess_values(const deck *d, int input, double *copies) {
    strided x = d->model->posterior->source.x;
    double values[MOST_NEAR];
    int count = 0, wanted = (int)min64(MOST_NEAR, max64(GUESSES, d->donor_count / DONORS_TO_NEAR));
    for (const donor *k = d->donors; k < d->donors + d->donor_count && count < wanted; k++)
        if (!is_marked(d, input) || strided_get(x, k->row, input + 1) == 0)
            values[count++] = strided_get(x, k->row, input);
    sort_ascending(values, count);
    for (int g = 0; count && g < GUESSES; g++) {
        copies[ALL + g] =
            values[(2 * shuffle_at(shuffle_make(GUESSES, input, true), g) + 1) * count / (2L * GUESSES)];
        copies[UNMARKED + g] = is_marked(d, input) ? *copies : copies[ALL + g];
    }
}

/* Into columns that are `pitch` apart. */
static void write_copies(deck *d, int64_t point, double *copies, int64_t pitch) {
    rank_donors(d, point);
    for (int input = 0; input < d->model->info.inputs; input++, copies += pitch) {
        for (int k = 0; k < COPIES; k++)
            copies[k] = k >= ALL && d->marks[input] && d->gaps[input - 1]
                            ? 0
                            : strided_get(d->at->points->x, point, input);
        if (d->gaps[input])
            guess_values(d, input, copies);
    }
}

/* Over the members that are optima. Their draws would add little but time. */
static void predict_copies(acgp_model *model, const acgp_data *copies, double *means) {
    double *own = means + copies->rows, total = 0;
    for (int m = 0; m < model->info.members; m++) {
        posterior *member = model_member(model, m);
        if (model->members[m].about.drawn)
            continue;
        predict_moments(member, copies, ACGP_HOST, own, NULL, NULL);
        total += model->members[m].about.weight;
        for (int64_t i = 0; i < copies->rows; i++)
            means[i] += (own[i] - means[i]) * model->members[m].about.weight / total;
    }
}

static void measure_some(deck *d, const int64_t *points, int64_t count, double *shifts, double *variances) {
    int64_t inputs = d->model->info.inputs, rows = count * COPIES;
    double *columns = host_alloc(&d->model->context->fault, rows, (inputs + 4) * sizeof *columns);
    if (!columns)
        return;
    for (int64_t i = 0; i < count; i++) {
        find_gaps(d, points[i]);
        write_copies(d, points[i], columns + i * COPIES, rows);
    }
    acgp_data copies = data_of_columns(d->model->context, columns, rows, (int)inputs);
    double *means = columns + (inputs + 2) * rows;
    predict_copies(d->model, &copies, means);
    for (int64_t i = 0; i < count; i++, means += COPIES) {
        shifts[points[i]] = spread_of(means + UNMARKED, GUESSES).mean - means[AS_FILLED];
        variances[points[i]] = square(spread_of(means + (d->at->all ? ALL : UNMARKED), GUESSES).deviation);
    }
    free(columns);
}

void gaps_measure(acgp_model *model, const gappy_points *at, double *shifts, double *variances) {
    fault *f = &model->context->fault;
    int inputs = model->info.inputs;
    if (!at->source->filled_cells || at->source->standardized || f->status)
        return;
    deck d = {model,
              at,
              at->source->marks(at->source, f),
              host_alloc(f, inputs, sizeof(bool)),
              host_alloc(f, inputs, sizeof(double)),
              .donor_count = (int)min64(DONORS, model->posterior->rows.count)};
    for (int input = 0; input < inputs && !f->status; input++) {
        double deviation = spread_of(model->posterior->rows.columns + input * model->posterior->rows.count,
                                     model->posterior->rows.count)
                               .deviation;
        d.weights[input] = deviation > 0 ? 1 / square(deviation) : 0;
    }
    for (int64_t point = 0, points[POINTS_AT_ONCE]; point < at->points->rows && !f->status;) {
        int64_t count = 0;
        for (; point < at->points->rows && count < POINTS_AT_ONCE; point++)
            if (find_gaps(&d, point))
                points[count++] = point;
        if (count)
            measure_some(&d, points, count, shifts, variances);
    }
    free(d.marks);
    free(d.gaps);
    free(d.weights);
}
