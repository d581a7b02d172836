/* What "near" means under a kernel. Each product of the expanded kernel has a metric, in which a row is a
 * point of some features. */
#ifndef ACGP_SOLVERS_VECCHIA_METRIC_H
#define ACGP_SOLVERS_VECCHIA_METRIC_H

#include "backend/coordinates.h"
#include "backend/trees.h"
#include "gp/kernel/kernel.h"

enum { MOST_PRODUCTS = 256, MOST_METRICS = 4 };

/* A kernel multiplied out: a bit for each term of each product. */
typedef struct {
    int count;
    uint64_t terms[MOST_PRODUCTS];
} products;

/* Returns false if there would be too many. */
bool products_of(const kernel *k, products *out);

/* scale (x - origin), or on a circle scale sin(frequency (x - origin) + phase). */
typedef struct feature {
    coordinate of; /* which is x */
    double origin, scale, frequency, phase;
    double reach; /* the range of its values */
} feature;

static inline double feature_of(const feature *f, const double *point, int64_t stride) {
    double x = f->of.east == f->of.north ? point[f->of.east * stride]
                                         : coordinate_at(&f->of, COORDINATE_ITSELF, point, stride);
    return f->scale * (f->frequency ? sin(f->frequency * (x - f->origin) + f->phase) : x - f->origin);
}

/* At least one metric, the finest first, without the features that are too small to matter. `least` and
 * `most` bound each input. Returns how many. */
int metrics_of(const kernel *k, const products *expanded, int inputs, const double *least, const double *most,
               metric out[MOST_METRICS], fault *f);
/* How far two metrics are from being multiples of each other, in logarithms. */
double metric_change(const metric *a, const metric *b);

#endif
