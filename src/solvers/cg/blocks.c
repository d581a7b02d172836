#include "solvers/cg/blocks.h"

#include "solvers/cg/borders.h"

#include <stdlib.h>

/* A principal axis need only be roughly right. */
enum { SAMPLED_ROWS = 192, POWER_STEPS = 12 };

typedef struct {
    int features, own;
    double *points; /* row by row */
    double *axis, *next, *centre;
} halving;

static double along(const halving *h, const double *axis, int32_t row) {
    double sum = 0;
    for (int k = 0; k < h->features; k++)
        sum += axis[k] * (h->points[(int64_t)row * h->features + k] - h->centre[k]);
    return sum;
}

/* By the power method, on a sample. */
static void find_axis(const halving *h, const candidate *rows, int64_t count) {
    int64_t sampled = min64(count, SAMPLED_ROWS), stride = count / sampled;
    for (int k = 0; k < h->features; k++) {
        h->axis[k] = 1 + (double)(mix64(k) >> 54) / 1024;
        h->centre[k] = 0;
        for (int64_t i = 0; i < sampled; i++)
            h->centre[k] += h->points[(int64_t)rows[i * stride].index * h->features + k] / (double)sampled;
    }
    for (int step = 0; step < POWER_STEPS; step++) {
        double largest = 0;
        memset(h->next, 0, h->features * sizeof(double));
        for (int64_t i = 0; i < sampled; i++) {
            double reach = along(h, h->axis, rows[i * stride].index);
            for (int k = 0; k < h->features; k++)
                h->next[k] +=
                    reach * (h->points[(int64_t)rows[i * stride].index * h->features + k] - h->centre[k]);
        }
        for (int k = 0; k < h->features; k++)
            largest = fmax(largest, fabs(h->next[k]));
        for (int k = 0; k < h->features && largest > 0; k++)
            h->axis[k] = h->next[k] / largest;
    }
}

static void halve(const halving *h, candidate *rows, int64_t count) {
    int64_t first_half = ceil_div(count, h->own) / 2 * h->own;
    if (!first_half)
        return;
    find_axis(h, rows, count);
    for (int64_t i = 0; i < count; i++)
        rows[i].distance = along(h, h->axis, rows[i].index);
    select_least(rows, count, first_half);
    halve(h, rows, first_half);
    halve(h, rows + first_half, count - first_half);
}

/* To be freed. */
static double *embed(const preconditioner_blocks *l, const metric *m) {
    double *points = host_alloc(l->neighbourhood.engine->fault, l->rows, m->count * sizeof *points);
    for (int64_t i = 0; points && i < l->rows; i++)
        for (int k = 0; k < m->count; k++)
            points[i * m->count + k] = feature_of(&m->features[k], l->columns + i, l->rows);
    return points;
}

static void find_order(const preconditioner_blocks *l, const metric *finest, candidate *order) {
    halving h = {finest->count, l->own, embed(l, finest),
                 host_alloc(l->neighbourhood.engine->fault, 3, finest->count * sizeof(double))};
    for (int32_t i = 0; i < l->rows; i++)
        order[i].index = i;
    if (h.points && h.axis) {
        h.next = h.axis + h.features;
        h.centre = h.next + h.features;
        halve(&h, order, l->rows);
    }
    free(h.points);
    free(h.axis);
}

static void find_conditioning_set(const preconditioner_blocks *l, const metric *metrics, int count) {
    engine *e = l->neighbourhood.engine;
    embedding embedded[MOST_METRICS];
    for (int m = 0; m < count; m++)
        embedded[m] = (embedding){metrics[m].count, embed(l, &metrics[m])};
    if (!e->fault->status)
        borders_find(e, embedded, count, l->rows, l->own, l->neighbours, l->conditioning_set);
    for (int m = 0; m < count; m++)
        free((double *)embedded[m].points);
}

static int64_t column_count(const acgp_data *data) {
    return data->inputs + 3 + data->extra_count;
}

static void put_in_order(preconditioner_blocks *l, row_range from, candidate *order) {
    for (int64_t i = 0; i < l->rows; i++) {
        l->position[i] = order[i].index;
        l->position[l->rows + i] = data_row_number(from.data, from.order, from.first + order[i].index) - 1;
    }
    for (double *column = l->columns; column < l->columns + column_count(from.data) * l->rows;
         column += l->rows) {
        for (int64_t i = 0; i < l->rows; i++)
            order[i].distance = column[order[i].index];
        for (int64_t i = 0; i < l->rows; i++)
            column[i] = order[i].distance;
    }
}

static void fetch(preconditioner_blocks *l, engine *e, const acgp_prior *prior, row_range from) {
    const acgp_data *source = from.data;
    double *more = l->columns + (source->inputs + 2) * l->rows,
           *shares = more + source->extra_count * l->rows;
    store_fetch(e, from, l->rows, l->columns);
    store_fetch_extra_targets(e, from, l->rows, more);
    if (prior->mean_function && !e->fault->status)
        store_subtract_mean_function(prior, from, l->rows, l->columns, l->columns + source->inputs * l->rows,
                                     e->fault);
    for (int64_t i = 0; i < l->rows; i++)
        shares[i] = data_noise_share(source, shuffle_at(from.order, from.first + i));
    l->data = data_of_columns(source->context, l->columns, l->rows, source->inputs);
    l->data.noise_share = shares;
    l->data.file_row = l->position + l->rows;
    data_add_columns(&l->data, more, source->extra_count);
}

void preconditioner_blocks_open(preconditioner_blocks *l, engine *e, const acgp_prior *prior, row_range from,
                                int64_t rows, int own) {
    fault *f = e->fault;
    *l = (preconditioner_blocks){.rows = rows, .count = ceil_div(rows, own), .own = own};
    l->neighbours = (int)min64(PRECONDITIONER_NEIGHBOURS * own, (l->count - 1) * own);
    if (f->status)
        return;
    l->columns = host_alloc(f, rows, column_count(from.data) * sizeof(double));
    l->position = host_alloc(f, rows, 2 * sizeof *l->position);
    l->conditioning_set = host_alloc(f, l->count, (l->neighbours + own) * sizeof *l->conditioning_set);
    candidate *order = host_alloc(f, rows, sizeof *order);
    if (!f->status)
        fetch(l, e, prior, from);
    neighbourhood_begin(&l->neighbourhood, e, prior, &l->data, 0);
    metric metrics[MOST_METRICS];
    int count = neighbourhood_metrics(&l->neighbourhood, prior, metrics);
    if (!f->status && order) {
        find_order(l, &metrics[0], order);
        put_in_order(l, from, order);
        find_conditioning_set(l, metrics, count);
    }
    for (int m = 0; m < count; m++)
        free(metrics[m].features);
    free(order);
}

void preconditioner_blocks_refresh(preconditioner_blocks *l, row_range from) {
    double *y = l->columns + from.data->inputs * l->rows;
    for (int64_t i = 0; i < l->rows; i++) {
        int64_t row = shuffle_at(from.order, from.first + l->position[i]);
        y[i] = strided_get(from.data->y, row, 0);
        y[l->rows + i] = strided_get(from.data->noise, row, 0);
    }
}

void preconditioner_blocks_close(preconditioner_blocks *l) {
    neighbourhood_close(&l->neighbourhood);
    free(l->columns);
    free(l->position);
    free(l->conditioning_set);
    *l = (preconditioner_blocks){0};
}
