/* The back end's product with the kernel matrix, and with its derivatives, against the oracle's kernels. */
#include "oracle.h"

#include "base/random.h"
#include "gp/context.h"
#include "solvers/cg/matrix.h"
#include "solvers/cg/quadrature.h"

typedef struct {
    engine *engine;
    preconditioner_blocks blocks;
    kernel_matrix matrix;
    bundle_pair there, host;
} bench;

static void bench_open(bench *b, const acgp_prior *prior, sample s) {
    acgp_data *data = data_of(s);
    engine *e = b->engine = context_enter(context);
    preconditioner_blocks_open(&b->blocks, e, prior, (row_range){data, shuffle_make(s.rows, 0, false)},
                               s.rows, 32);
    matrix_open(&b->matrix, &b->blocks, prior);
    b->there = (bundle_pair){bundle_take(e, s.rows), bundle_take(e, s.rows)};
    b->host = (bundle_pair){doubles(s.rows * BUNDLE), doubles(s.rows * BUNDLE)};
    for (int64_t at = 0; at < s.rows * BUNDLE; at++) {
        b->host.u[at] = random_normal(1, at);
        b->host.v[at] = 0.3 + random_normal(2, at);
    }
    engine_upload(e, b->there.u, b->host.u, s.rows * BUNDLE * sizeof(double));
    engine_upload(e, b->there.v, b->host.v, s.rows * BUNDLE * sizeof(double));
}

static void bench_close(bench *b) {
    pool_give(b->engine, b->there.u);
    pool_give(b->engine, b->there.v);
    matrix_close(&b->matrix);
    preconditioner_blocks_close(&b->blocks);
    OK(context_leave(context));
}

static double *product_of(const bench *b, const kernel_matrix *k, bool single) {
    double *out = bundle_take(b->engine, b->blocks.rows), *host = doubles(b->blocks.rows * BUNDLE);
    matrix_multiply(k, single, b->there.v, out);
    engine_download(b->engine, host, out, b->blocks.rows * BUNDLE * sizeof *host);
    engine_wait(b->engine);
    pool_give(b->engine, out);
    return host;
}

static void check_product(const bench *b, sample s, oracle_kernel k, bool single, double tolerance) {
    const double *found = product_of(b, &b->matrix, single);
    const int64_t *position = b->blocks.position;
    for (int64_t i = 0; i < s.rows; i += s.rows < 1000 ? 7 : 997) {
        int c = (int)(i % BUNDLE);
        long double sum = 0.25 * b->host.v[i * BUNDLE + c];
        for (int64_t j = 0; j < s.rows; j++)
            sum += k(s.x + position[i] * s.inputs, s.x + position[j] * s.inputs, s.inputs) *
                   b->host.v[j * BUNDLE + c];
        NEAR(found[i * BUNDLE + c], (double)sum, tolerance);
    }
}

/* Past two tiles, so that some are mirrored and one is short. */
static int64_t row_count(void) {
    return emulated() ? 75 : 541;
}

LOOP_TEST(a_product_is_the_plain_sum, 2 * ORACLE_KERNELS) {
    sample s = make_sample(row_count(), 2, _i);
    bench b;
    bench_open(&b, prior_of(oracle_kernels[_i / 2].expression, 0.25), s);
    check_product(&b, s, oracle_kernels[_i / 2].function, _i % 2, _i % 2 ? 5e-4 : 1e-10);
    bench_close(&b);
}

/* A card cuts so many rows into slices, whose sums it then folds. */
LOOP_TEST(a_large_product_is_the_plain_sum, scaled_down() ? 0 : 2) {
    sample s = make_sample(20011, 2, 1);
    bench b;
    bench_open(&b, prior_of(oracle_kernels[2].expression, 0.25), s);
    check_product(&b, s, oracle_kernels[2].function, _i, _i ? 5e-3 : 1e-9);
    bench_close(&b);
}

static long double far_scale(const double *x, const double *z, int inputs) {
    long double t = sqrtl(5) * hypotl(x[0] - z[0], x[inputs - 1] - z[inputs - 1]) / 1000;
    return 1e6L * (1 + t + t * t / 3) * expl(-t);
}

/* Each entry is a million, of which single has the last 0.06. */
TEST(single_keeps_what_varies_under_a_long_scale) {
    sample s = make_sample(row_count(), 2, 3);
    bench b;
    for (int64_t i = 0; i < s.rows; i++)
        s.x[2 * i] += 1e9;
    bench_open(&b, prior_of("matern52(variance=1e6,lengthscale=1000)", 0.25), s);
    check_product(&b, s, far_scale, true, 1e-3);
    bench_close(&b);
}

static double *moved_product(const bench *b, acgp_prior *prior, const parameter_layout *layout, int p,
                             double factor) {
    double values[64];
    kernel_matrix k;
    parameters_get(prior, layout, values);
    values[p] *= factor;
    parameters_set(prior, layout, values, b->engine->fault);
    matrix_open(&k, &b->blocks, prior);
    double *product = product_of(b, &k, false);
    matrix_close(&k);
    values[p] /= factor;
    parameters_set(prior, layout, values, b->engine->fault);
    return product;
}

LOOP_TEST(derivatives_are_the_differences_of_products, 2 * ORACLE_KERNELS + 2) {
    sample s = make_sample(row_count(), 2, _i);
    acgp_prior *prior = prior_of(_i / 2 < ORACLE_KERNELS ? oracle_kernels[_i / 2].expression
                                                         : "matern32(lengthscale=[9,20])+rq(lengthscale=8)+2",
                                 0.25);
    bench b;
    parameter_layout layout;
    output_owner owners[64];
    bench_open(&b, prior, s);
    parameters_lay_out(prior, &layout);
    covariance_output_owners(&b.matrix.covariance, &layout, owners);
    int64_t outputs = b.matrix.job.outputs;
    double *found = doubles(2 * outputs * s.rows), tolerance = _i % 2 ? 3e-3 : 1e-5;
    matrix_derive(&b.matrix, _i % 2, b.there, b.host, found);
    for (int p = 0; p < noise_index(&layout); p++) {
        const double *above = moved_product(&b, prior, &layout, p, exp(1e-6)),
                     *below = moved_product(&b, prior, &layout, p, exp(-1e-6));
        double trace = 0, expected = 0;
        for (int64_t i = 0; i < s.rows; i++) {
            double own = 0;
            for (int64_t output = 0; output < outputs; output++) {
                own += owners[output].parameter == p ? found[output * s.rows + i] : 0;
                trace += owners[output].parameter == p ? found[(outputs + output) * s.rows + i] : 0;
            }
            NEAR(own, (above[i * BUNDLE] - below[i * BUNDLE]) / 2e-6, tolerance);
            for (int64_t at = i * BUNDLE; at < (i + 1) * BUNDLE; at++)
                expected += b.host.u[at] * (above[at] - below[at]) / 2e-6;
        }
        NEAR(trace, expected, 30 * tolerance);
    }
    bench_close(&b);
}

/* Conjugate gradients by hand on a diagonal matrix, whose sums are known. */
TEST(the_quadratures_bracket_the_true_sums_ever_more_closely) {
    enum { SIZE = 40 };
    static recurrence steps = {.squares = {SIZE}};
    double value[SIZE], r[SIZE], p[SIZE], inverse = 0, logarithm = 0;
    for (int i = 0; i < SIZE; i++) {
        value[i] = 0.3 * pow(1.1, i);
        r[i] = p[i] = 1;
        inverse += 1 / value[i];
        logarithm += log(value[i]);
    }
    for (int k = 0; k < 22; k++) {
        double curvature = 0;
        for (int i = 0; i < SIZE; i++)
            curvature += p[i] * p[i] * value[i];
        steps.length[steps.steps++] = steps.squares[k] / curvature;
        for (int i = 0; i < SIZE; i++)
            steps.squares[k + 1] += pow(r[i] -= steps.length[k] * value[i] * p[i], 2);
        for (int i = 0; i < SIZE; i++)
            p[i] = r[i] + steps.squares[k + 1] / steps.squares[k] * p[i];
        bracket a = quadrature_inverse(&steps, 0.25), b = quadrature_logarithm(&steps, 0.25);
        ck_assert(a.lower < inverse && inverse < a.upper && b.lower < logarithm && logarithm < b.upper);
    }
    ck_assert_double_lt(bracket_width(quadrature_logarithm(&steps, 0.25)), 1e-4);
    CLOSE(quadrature_least(&steps), 0.3, 0.05);
}
