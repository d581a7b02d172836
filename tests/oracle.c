#include "oracle.h"

static const long double pi = 3.14159265358979323846264338327950288L;

static long double distance(const double *x, const double *z, int inputs) {
    long double sum = 0;
    for (int d = 0; d < inputs; d++)
        sum += ((long double)x[d] - z[d]) * ((long double)x[d] - z[d]);
    return sqrtl(sum) / 1.5L;
}

static long double se(const double *x, const double *z, int inputs) {
    long double r = distance(x, z, inputs);
    return 1.25L * expl(-r * r / 2);
}

static long double ou(const double *x, const double *z, int inputs) {
    return 1.25L * expl(-distance(x, z, inputs));
}

static long double matern32(const double *x, const double *z, int inputs) {
    long double r = sqrtl(3) * distance(x, z, inputs);
    return 1.25L * (1 + r) * expl(-r);
}

static long double matern52(const double *x, const double *z, int inputs) {
    long double r = distance(x, z, inputs);
    return 1.25L * (1 + sqrtl(5) * r + 5 * r * r / 3) * expl(-sqrtl(5) * r);
}

static long double rq(const double *x, const double *z, int inputs) {
    long double r = distance(x, z, inputs);
    return powl(1 + r * r / 1.5L, -0.75L);
}

static long double periodic(const double *x, const double *z, int inputs) {
    long double product = 1;
    for (int d = 0; d < inputs; d++)
        product *= expl(-2 * powl(sinl(pi * (x[d] - z[d]) / 3) / 2, 2));
    return product;
}

static long double linear(const double *x, const double *z, int inputs) {
    long double sum = 0;
    for (int d = 0; d < inputs; d++)
        sum += (x[d] - 0.5L) * (z[d] - 0.5L);
    return sum / 4;
}

static long double constant(const double *x, const double *z, int inputs) {
    (void)x, (void)z, (void)inputs;
    return 0.75L;
}

static long double sum_of_products(const double *x, const double *z, int inputs) {
    return se(x, z, 1) * periodic(x + 1, z + 1, 1) + linear(x, z, inputs) * rq(x, z, inputs);
}

static long double product_of_sums(const double *x, const double *z, int inputs) {
    return (matern32(x, z, inputs) + 0.5L) * (ou(x + 1, z + 1, 1) + 2 * linear(x, z, inputs));
}

#define RADIAL "lengthscale=1.5, variance=1.25"
#define LINEAR "linear(lengthscale=2, offset=0.5, variance=1)"
#define RQ "rq(lengthscale=1.5, alpha=0.75, variance=1)"

const kernel_pair oracle_kernels[ORACLE_KERNELS] = {
    {"se(" RADIAL ")", se},
    {"ou(" RADIAL ")", ou},
    {"matern32(" RADIAL ")", matern32},
    {"matern52(" RADIAL ")", matern52},
    {RQ, rq},
    {"periodic(lengthscale=2, period=3, variance=1)", periodic},
    {LINEAR, linear},
    {"constant(variance=0.75)", constant},
    {"se(" RADIAL ", columns=1) * periodic(lengthscale=2, period=3, variance=1, columns=[2]) + " LINEAR
     "*" RQ,
     sum_of_products},
    {"(matern32(" RADIAL ") + 0.5) * (ou(" RADIAL ", columns=2) + 2 * " LINEAR ")", product_of_sums},
};

/* Replaces the first `count` entries of b by those of L^-1 b. */
static void forward(const long double *l, int64_t n, int64_t count, long double *b) {
    for (int64_t i = 0; i < count; i++) {
        for (int64_t j = 0; j < i; j++)
            b[i] -= l[i * n + j] * b[j];
        b[i] /= l[i * n + i];
    }
}

static long double dot(const long double *a, const long double *b, int64_t count) {
    long double sum = 0;
    for (int64_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* L, row-major, with L^-1 y as one more row. */
static long double *factorise(oracle_kernel k, sample s, double noise) {
    int64_t n = s.rows;
    long double *l = keep(calloc(n * (n + 1), sizeof *l), free);
    for (int64_t i = 0; i < n; i++) {
        long double *row = l + i * n;
        for (int64_t j = 0; j <= i; j++)
            row[j] = k(s.x + i * s.inputs, s.x + j * s.inputs, s.inputs);
        forward(l, n, i, row);
        row[i] = sqrtl(row[i] + noise + (s.noise ? s.noise[i] : 0) - dot(row, row, i));
        l[n * n + i] = s.y[i];
    }
    forward(l, n, n, l + n * n);
    return l;
}

double oracle_lml(oracle_kernel k, sample s, double noise) {
    int64_t n = s.rows;
    long double *l = factorise(k, s, noise), sum = -dot(l + n * n, l + n * n, n) / 2;
    for (int64_t i = 0; i < n; i++)
        sum -= logl(l[i * n + i] * sqrtl(2 * pi));
    return (double)sum;
}

void oracle_predict(oracle_kernel k, sample s, double noise, sample at, double *mean, double *covariance) {
    int64_t n = s.rows;
    long double *l = factorise(k, s, noise), *t = keep(calloc(at.rows * n, sizeof *t), free);
    for (int64_t i = 0; i < at.rows; i++) {
        const double *x = at.x + i * s.inputs;
        for (int64_t j = 0; j < n; j++)
            t[i * n + j] = k(x, s.x + j * s.inputs, s.inputs);
        forward(l, n, n, t + i * n);
        mean[i] = (double)dot(t + i * n, l + n * n, n);
        for (int64_t j = 0; j <= i; j++)
            covariance[i * at.rows + j] = covariance[j * at.rows + i] =
                (double)(k(x, at.x + j * s.inputs, s.inputs) - dot(t + i * n, t + j * n, n));
    }
}
