#include "cpu/tiles.h"

#ifdef TILES_SINGLE
#include "cpu/lanes_single.h"
#else
#include "cpu/lanes.h"
#endif

#include "backend/formulas.h"

enum { VECTORS = SIDE / LANES, WIDTH = EXP_VECTORS / 2 };

/* SIDE numbers, down the tile's rows or along its columns. */
typedef union {
    num vectors[PITCH / LANES];
    scalar at[PITCH];
} line;

/* The tile's rows or its columns. Past the last one, features repeat and vectors are zero. */
typedef struct {
    int64_t first, count;
    line *features, *v, *u;
} edge;

typedef struct {
    const product_job *job;
    edge rows, columns;
    bool mirrored;
    line *sums;                                             /* for the rows */
    int j;                                                  /* the strip's first column */
    line *values, *factor, *gradients, *by_alpha, *weights; /* of the strip */
} tile;

/* Differences are taken from the tile's own origin, so that single precision loses nothing to a long range.
 */
static void stage_features(const tile_job *t, edge e) {
    const expansion *k = &t->job->kernel;
    const double *from = t->features;
    line *to = e.features;
    for (const device_term *term = k->terms; term < k->terms + k->term_count; term++) {
        for (int f = 0; f < features_of(term); f++, from += t->job->x.count, to++) {
            bool shifts = term_is_radial(term->kind) || f >= 2 * term->axis_count;
            double origin = shifts ? from[t->left + min64(SIDE, t->job->x.count - t->left) / 2] : 0;
            for (int i = 0; i < e.count; i++)
                to->at[i] = (scalar)(from[e.first + i] - origin);
            for (int64_t i = e.count; i < SIDE; i++)
                to->at[i] = to->at[0];
        }
    }
}

static void stage_vectors(const double *bundle, edge e, line *to) {
    for (int i = 0; i < e.count; i++)
        for (int c = 0; c < BUNDLE; c++)
            to[c].at[i] = (scalar)bundle[(e.first + i) * BUNDLE + c];
    for (int c = 0; c < BUNDLE; c++)
        memset(to[c].at + e.count, 0, (SIDE - e.count) * sizeof(scalar));
}

static line *take(line **free, int64_t count) {
    *free += count;
    return *free - count;
}

static edge stage(const tile_job *t, int64_t first, line **free) {
    edge e = {.first = first, .count = min64(SIDE, t->job->x.count - first)};
    e.features = take(free, t->feature_count);
    e.v = take(free, BUNDLE);
    e.u = take(free, BUNDLE);
    stage_features(t, e);
    stage_vectors(t->job->v, e, e.v);
    if (t->job->u)
        stage_vectors(t->job->u, e, e.u);
    return e;
}

/* For two vectors of rows and WIDTH columns. */
FORMULA void sum_features(bool dot, const line *x, const line *z, int count, int i, int j, num q[2 * WIDTH]) {
    UNROLLED
    for (int e = 0; e < 2 * WIDTH; e++)
        q[e] = num_all(0);
    for (int f = 0; f < count; f++) {
        UNROLLED
        for (int e = 0; e < 2 * WIDTH; e++) {
            num a = x[f].vectors[i + e % 2], b = num_all(z[f].at[j + e / 2]);
            q[e] += dot ? a * b : (a - b) * (a - b);
        }
    }
}

typedef struct {
    const device_term *term;
    int first_feature;
    const line *factor; /* multiplies it, unless NULL */
    line *out;
    bool adds, derives;
} term_fill;

FORMULA void deliver(term_fill fill, int row, int column, num value) {
    num *out = &fill.out[column].vectors[row];
    *out = fill.adds ? *out + value : value;
}

FORMULA num num_choose_below(num value, num otherwise, num test, scalar limit) {
    lane_mask below = (lane_mask)(test < limit);
    return (num)((below & (lane_mask)value) | (~below & (lane_mask)otherwise));
}

/* Returns whether it serves them all. */
FORMULA bool sum_series(term_kind kind, const num t[2 * WIDTH], num sums[2 * WIDTH]) {
    lane_mask beyond = {0};
    UNROLLED
    for (int e = 0; e < 2 * WIDTH; e++) {
        sums[e] = num_all(series_coefficient(kind, SERIES_POWERS));
        beyond |= (lane_mask)(t[e] >= 1);
    }
    UNROLLED
    for (int power = SERIES_POWERS - 1; power >= 0; power--) {
        UNROLLED
        for (int e = 0; e < 2 * WIDTH; e++)
            sums[e] = power ? sums[e] * t[e] + series_coefficient(kind, power) : sums[e] * t[e];
    }
    return num_total((num)(beyond & (lane_mask)num_all(1))) == 0;
}

FORMULA void fill_kind(term_kind kind, bool derives, bool levelled, const tile *t, term_fill fill) {
    const line *x = t->rows.features + fill.first_feature, *z = t->columns.features + fill.first_feature;
    const scalar alpha = (scalar)fill.term->alpha, variance = (scalar)fill.term->variance;
    const int count = fill.term->axis_count * (term_is_periodic(kind) ? 2 : 1), first = t->j;
    line *gradients = t->gradients, *by_alpha = t->by_alpha;
    for (int i = 0; i < VECTORS; i += 2) {
        for (int j = 0; j < STRIP; j += WIDTH) {
            num q[2 * WIDTH], power[2 * WIDTH], decayed[2 * WIDTH], series[2 * WIDTH];
            sum_features(term_distance(kind) == DISTANCE_DOT, x, z, count, i, first + j, q);
            UNROLLED
            for (int e = 0; e < 2 * WIDTH; e++)
                power[e] = exponent(kind, alpha, q[e]);
            if (levelled && sum_series(kind, power, series) && !derives) {
                UNROLLED
                for (int e = 0; e < 2 * WIDTH; e++)
                    deliver(fill, i + e % 2, j + e / 2, variance * series[e]);
                continue;
            }
            UNROLLED
            for (int e = 0; e < 2 * WIDTH; e++)
                decayed[e] = -num_min(power[e], decay_limit());
            if (term_decays(kind))
                nums_exp(decayed);
            UNROLLED
            for (int e = 0; e < 2 * WIDTH; e++) {
                int row = i + e % 2, column = j + e / 2;
                num weight = fill.factor ? variance * fill.factor[column].vectors[row] : num_all(variance);
                if (derives && term_decays(kind))
                    decayed[e] = num_keep_below(decayed[e], power[e], decay_limit());
                num value = shape(kind, q[e], power[e], decayed[e]);
                deliver(fill, row, column,
                        weight * (levelled ? num_choose_below(series[e], value - 1, power[e], 1) : value));
                if (derives)
                    gradients[column].vectors[row] =
                        -2 * weight * shape_slope(kind, alpha, q[e], power[e], decayed[e]);
                if (derives && term_has_alpha(kind))
                    by_alpha[column].vectors[row] = weight * shape_by_alpha(alpha, q[e], power[e], value);
            }
        }
    }
}

FORMULA void fill_as_asked(term_kind kind, const tile *t, term_fill fill) {
    bool levelled = sizeof(scalar) == sizeof(float) && term_distance(kind) != DISTANCE_DOT &&
                    t->job->levelled >> (fill.term - t->job->kernel.terms) & 1;
    if (levelled)
        fill.derives ? fill_kind(kind, true, true, t, fill) : fill_kind(kind, false, true, t, fill);
    else
        fill.derives ? fill_kind(kind, true, false, t, fill) : fill_kind(kind, false, false, t, fill);
}

#define FILL_CASE(kind, ...)                                                                                 \
    case TERM_##kind:                                                                                        \
        fill_as_asked(TERM_##kind, t, fill);                                                                 \
        break;

static __attribute__((noinline)) void fill_term(const tile *t, term_fill fill) {
    for (const device_term *before = t->job->kernel.terms; before < fill.term; before++)
        fill.first_feature += features_of(before);
    switch (fill.term->kind) {
    default:
        BACKEND_TERMS(FILL_CASE)
    }
}

/* The product of some terms, or NULL of none. */
static const line *fill_factor(const tile *t, uint64_t terms) {
    const line *factor = NULL;
    for (; terms; terms &= terms - 1, factor = t->factor)
        fill_term(t, (term_fill){.term = &t->job->kernel.terms[__builtin_ctzll(terms)],
                                 .factor = factor,
                                 .out = t->factor});
    return factor;
}

static void fill_kernel(const tile *t) {
    const expansion *k = &t->job->kernel;
    for (int p = 0; p < k->product_count; p++)
        fill_term(t, (term_fill){.term = &k->terms[__builtin_ctzll(k->products[p])],
                                 .factor = fill_factor(t, k->products[p] & (k->products[p] - 1)),
                                 .out = t->values,
                                 .adds = p > 0});
}

static __attribute__((noinline)) void apply_to_rows(const line *values, const line *v, int first,
                                                    line *sums) {
    for (int i = 0; i < VECTORS; i += 2) {
        for (int c = 0; c < BUNDLE; c += WIDTH) {
            num sum[2 * WIDTH] = {0};
            UNROLLED
            for (int j = 0; j < STRIP; j++) {
                UNROLLED
                for (int e = 0; e < 2 * WIDTH; e++)
                    sum[e] += values[j].vectors[i + e % 2] * v[c + e / 2].at[first + j];
            }
            UNROLLED
            for (int e = 0; e < 2 * WIDTH; e++)
                sums[c + e / 2].vectors[i + e % 2] += sum[e];
        }
    }
}

static __attribute__((noinline)) void apply_to_columns(const line *values, const line *v, double *out) {
    for (int c = 0; c < BUNDLE; c += WIDTH) {
        for (int j = 0; j < STRIP; j += 2) {
            num sum[2 * WIDTH] = {0};
            for (int i = 0; i < VECTORS; i++) {
                UNROLLED
                for (int e = 0; e < 2 * WIDTH; e++)
                    sum[e] += values[j + e % 2].vectors[i] * v[c + e / 2].vectors[i];
            }
            UNROLLED
            for (int e = 0; e < 2 * WIDTH; e++)
                out[(j + e % 2) * BUNDLE + c + e / 2] += num_total(sum[e]);
        }
    }
}

/* What each entry counts for in the sum of u' D v, with its mirror image. */
static void fill_weights(const tile *t) {
    const edge rows = t->rows, columns = t->columns;
    const int first = t->j, sides = 1 + t->mirrored;
    line *weights = t->weights;
    for (int i = 0; i < VECTORS; i += 2) {
        for (int j = 0; j < STRIP; j += WIDTH) {
            num sum[2 * WIDTH] = {0};
            for (int side = 0; side < sides; side++) {
                const line *a = side ? rows.v : rows.u, *b = side ? columns.u : columns.v;
                for (int c = 0; c < BUNDLE; c++) {
                    UNROLLED
                    for (int e = 0; e < 2 * WIDTH; e++)
                        sum[e] += a[c].vectors[i + e % 2] * b[c].at[first + j + e / 2];
                }
            }
            UNROLLED
            for (int e = 0; e < 2 * WIDTH; e++)
                weights[j + e / 2].vectors[i + e % 2] = sum[e];
        }
    }
}

typedef enum { AS_FILLED, BY_DIFFERENCE, BY_PRODUCT, BY_PERIODIC_SCALE, BY_PERIOD } derivative_form;

/* From the features of one axis, which are `axes` apart. */
FORMULA num axis_factor(derivative_form form, const line *x, const line *z, int axes, int i, int j) {
    num a = x[0].vectors[i], b = num_all(z[0].at[j]), limit = num_min((a - b) * (a - b), (scalar)1e30);
    if (form == BY_DIFFERENCE || form == BY_PRODUCT)
        return form == BY_PRODUCT ? a * b : limit;
    num cosine = x[axes].vectors[i], other = num_all(z[axes].at[j]);
    if (form == BY_PERIODIC_SCALE)
        return limit + (cosine - other) * (cosine - other);
    return (x[2 * axes].vectors[i] - z[2 * axes].at[j]) * (a * other - cosine * b);
}

/* Adds one derivative of the strip to its two outputs. */
FORMULA void deposit(derivative_form form, const tile *t, const line *filled, int feature, int axes,
                     int64_t output) {
    const line *x = t->rows.features + feature, *z = t->columns.features + feature, *weights = t->weights;
    const line *row_v = t->rows.v, *column_v = t->columns.v;
    const int64_t rows = t->job->x.count, first = t->j;
    double *out = t->job->out + output * rows + t->columns.first + first;
    line *sums = t->sums + output;
    for (int j = 0; j < STRIP; j += WIDTH) {
        num mirror[WIDTH] = {0}, traces[2] = {0};
        for (int i = 0; i < VECTORS; i++) {
            num sum = sums->vectors[i], own = row_v->vectors[i];
            UNROLLED
            for (int e = 0; e < WIDTH; e++) {
                num d = filled[j + e].vectors[i];
                if (form != AS_FILLED)
                    d *= axis_factor(form, x, z, axes, i, (int)first + j + e);
                sum += d * column_v->at[first + j + e];
                mirror[e] += d * own;
                traces[e % 2] += d * weights[j + e].vectors[i];
            }
            sums->vectors[i] = sum;
        }
        for (int e = 0; e < WIDTH && t->mirrored; e++)
            out[j + e] += num_total(mirror[e]);
        out[t->job->outputs * rows] += num_total(traces[0] + traces[1]);
    }
}

static void derive_term(const tile *t, int index, uint64_t others) {
    const device_term *terms = t->job->kernel.terms, *term = terms + index;
    int output = contract_first_output(terms, index, BY_PARAMETERS), axes = term->axis_count, feature = 0;
    for (int i = 0; i < index; i++)
        feature += features_of(&terms[i]);
    fill_term(t,
              (term_fill){.term = term, .factor = fill_factor(t, others), .out = t->values, .derives = true});
    deposit(AS_FILLED, t, t->values, 0, 0, output);
    if (term_has_alpha(term->kind))
        deposit(AS_FILLED, t, t->by_alpha, 0, 0, output + 1 + axes);
    for (int d = 0; d < axes; d++) {
        if (term_is_periodic(term->kind)) {
            deposit(BY_PERIODIC_SCALE, t, t->gradients, feature + d, axes, output + 1 + d);
            deposit(BY_PERIOD, t, t->gradients, feature + d, axes, output + 1 + axes + d);
        } else if (term_distance(term->kind) == DISTANCE_DOT) {
            deposit(BY_PRODUCT, t, t->gradients, feature + d, axes, output + 1 + d);
        } else {
            deposit(BY_DIFFERENCE, t, t->gradients, feature + d, axes, output + 1 + d);
        }
    }
}

/* The product rule. */
static void derive_strip(const tile *t) {
    const expansion *k = &t->job->kernel;
    fill_weights(t);
    for (int p = 0; p < k->product_count; p++)
        for (uint64_t rest = k->products[p]; rest; rest &= rest - 1)
            derive_term(t, __builtin_ctzll(rest), k->products[p] ^ (rest & -rest));
}

static void multiply_strip(const tile *t) {
    fill_kernel(t);
    apply_to_rows(t->values, t->columns.v, t->j, t->sums);
    if (t->mirrored) /* so the tile has all its columns */
        apply_to_columns(t->values, t->rows.v, t->job->out + (t->columns.first + t->j) * BUNDLE);
}

void TILE_SYMBOL(const tile_job *given) {
    const product_job *job = given->job;
    line *free = given->scratch;
    int64_t outputs = job->u ? job->outputs : BUNDLE;
    tile t = {.job = job, .mirrored = given->top > given->left};
    t.values = take(&free, STRIP);
    t.rows = stage(given, given->top, &free);
    t.sums = memset(take(&free, outputs), 0, outputs * sizeof(line));
    t.columns = stage(given, given->left, &free);
    t.factor = take(&free, STRIP);
    t.gradients = take(&free, STRIP);
    t.by_alpha = take(&free, STRIP);
    t.weights = take(&free, STRIP);
    for (; t.j < t.columns.count; t.j += STRIP)
        (job->u ? derive_strip : multiply_strip)(&t);
    int64_t down = job->u ? 1 : BUNDLE, across = job->u ? job->x.count : 1;
    for (int64_t c = 0; c < outputs; c++)
        for (int i = 0; i < t.rows.count; i++)
            job->out[(t.rows.first + i) * down + c * across] += t.sums[c].at[i];
}
