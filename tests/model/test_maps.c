/* Terms on the sphere and at an angle, and the cosine, on every solver. */
#include "oracle.h"
#include "support.h"

#include <math.h>

static const long double degree = 3.14159265358979323846264338327950288L / 180;

/* By the haversine formula. */
static long double on_sphere(const double *x, const double *z, int inputs) {
    long double chord =
        2 * 6371 *
        sqrtl(powl(sinl((x[1] - z[1]) * degree / 2), 2) +
              cosl(x[1] * degree) * cosl(z[1] * degree) * powl(sinl((x[0] - z[0]) * degree / 2), 2));
    long double r = sqrtl(3) * hypotl(chord / 2500, (x[inputs - 1] - z[inputs - 1]) / 90);
    return 2 * (1 + r) * expl(-r);
}

static long double along(const double *x, const double *z, long double angle) {
    return (x[0] - z[0]) * cosl(angle * degree) + (x[1] - z[1]) * sinl(angle * degree);
}

static long double turned(const double *x, const double *z, int inputs) {
    (void)inputs;
    return 2 * expl(-(powl(along(x, z, 25) / 60, 2) + powl(along(x, z, 115) / 15, 2)) / 2);
}

static long double turned_grid(const double *x, const double *z, int inputs) {
    (void)inputs;
    return expl(-2 * (powl(sinl(180 * degree * along(x, z, -40) / 70), 2) +
                      powl(sinl(180 * degree * along(x, z, 50) / 110) / 2, 2)));
}

static long double damped_wave(const double *x, const double *z, int inputs) {
    return cosl(360 * degree * along(x, z, 70) / 80) * expl(-fabsl(x[inputs - 1] - z[inputs - 1]) / 50);
}

static long double two_waves(const double *x, const double *z, int inputs) {
    return 1.5 * (cosl(360 * degree * (x[0] - z[0]) / 90) +
                  cosl(360 * degree * (x[inputs - 1] - z[inputs - 1]) / 130));
}

static const kernel_pair kernels[] = {
    {"matern32(variance=2,sphere=[1,2],columns=3,lengthscale=[2500,90])", on_sphere},
    {"se(variance=2,rotate=[1,2],angle=25,lengthscale=[60,15])", turned},
    {"periodic(variance=1,rotate=[1,2],angle=-40,period=[70,110],lengthscale=[1,2])", turned_grid},
    {"cosine(variance=1,rotate=[1,2],angle=70,period=80)*ou(columns=3,lengthscale=50)", damped_wave},
    {"cosine(variance=3,columns=[1,3],period=[90,130])", two_waves}};

/* Its inputs lie within 80 of 0. */
static sample places(int64_t rows, uint64_t seed) {
    sample s = make_sample(rows, 3, seed);
    for (int64_t i = 0; i < 3 * rows; i++)
        s.x[i] = 80 * sin(s.x[i]);
    return s;
}

static acgp_model *by_method(const acgp_prior *prior, sample s, acgp_method method) {
    acgp_options *options = strategy_of(ACGP_STRATEGY_NONE);
    OK(acgp_options_set_method(options, method));
    OK(acgp_options_set_neighbours(options, method == ACGP_METHOD_NEIGHBOURS ? (int)s.rows : 0));
    return fitted(prior, data_of(s), options);
}

LOOP_TEST(every_solver_agrees_with_the_textbook, COUNT(kernels)) {
    sample s = places(48, 1), at = places(2, 2);
    double mean[2], covariance[4];
    oracle_predict(kernels[_i].function, s, 0.1, at, mean, covariance);
    for (acgp_method method = ACGP_METHOD_EXACT; method <= ACGP_METHOD_ITERATIVE; method++) {
        acgp_model *model = by_method(prior_of(kernels[_i].expression, 0.1), s, method);
        const double *got = predictions(model, data_of(at)),
                     tolerance = method == ACGP_METHOD_ITERATIVE ? 1e-3 : 1e-9;
        CLOSE(acgp_model_describe(model)->lml, oracle_lml(kernels[_i].function, s, 0.1), tolerance);
        NEAR(got[1], mean[1], tolerance);
        NEAR(got[3], covariance[3], tolerance);
    }
}

static double moved_lml(acgp_prior *prior, const acgp_data *data, const acgp_parameter *p, int k,
                        double step) {
    double values[2] = {p->values[0], p->values[p->count - 1]};
    double *moved = k ? &values[1] : &values[0];
    *moved = strcmp(p->name, "angle") ? *moved * exp(step) : *moved + step;
    OK(acgp_prior_set_parameter(prior, text("%d.%s", p->term, p->name), p->count, values));
    return lml_of(prior, data, options_of(0, 0))->lml;
}

LOOP_TEST(gradients_are_those_of_finite_differences, COUNT(kernels)) {
    acgp_data *data = data_of(places(30, 3));
    acgp_prior *prior = prior_of(kernels[_i].expression, 0.1);
    acgp_options *options = options_of(0, 0);
    OK(acgp_options_set_gradient(options, true));
    const acgp_result *result = result_of(prior, data, options);
    const acgp_parameter *p;
    for (int i = 0; (p = acgp_result_parameter(result, i))->term; i++) {
        for (int k = 0; k < p->count; k++)
            NEAR(p->gradient[k],
                 (moved_lml(prior, data, p, k, 1e-6) - moved_lml(prior, data, p, k, -1e-6)) / 2e-6,
                 1e-5 * (1 + fabs(p->gradient[k])));
        moved_lml(prior, data, p, 0, 0);
    }
}

LOOP_TEST(slopes_by_the_inputs_are_too, COUNT(kernels)) {
    acgp_model *model = by_method(prior_of(kernels[_i].expression, 0.1), places(30, 4),
                                  _i % 2 ? ACGP_METHOD_NEIGHBOURS : ACGP_METHOD_EXACT);
    sample at = places(1, 5);
    double slopes[2][3];
    OK(acgp_predict_gradient(model, data_of(at), ACGP_HOST, slopes[0], slopes[1]));
    for (int d = 0; d < 3; d++) {
        at.x[d] += 1e-4;
        const double *above = predictions(model, data_of(at));
        at.x[d] -= 2e-4;
        const double *below = predictions(model, data_of(at));
        at.x[d] += 1e-4;
        for (int k = 0; k < 2; k++)
            NEAR(slopes[k][d], (above[k] - below[k]) / 2e-4, 1e-7);
    }
}

LOOP_TEST(one_place_has_one_value, 2) {
    acgp_model *model = by_method(prior_of("ou(sphere=[1,2],lengthscale=9000)", 0.1), places(40, 6),
                                  _i ? ACGP_METHOD_NEIGHBOURS : ACGP_METHOD_EXACT);
    double x[] = {180, 10, 0, -180, 10, 0, -90, -5, 0, 270, -5, 0, 0, 90, 0, 123, 90, 0};
    const double *got = predictions(model, data_of((sample){6, 3, x}));
    for (int i = 0; i < 12; i += 2)
        NEAR(got[i], got[i + 1], 1e-14);
}

HOST_TEST(a_fit_finds_the_long_axis, 6) {
    sample s = make_sample(_i < 4 ? 200 : 2600, 2, 7);
    double angle = (double[]){10, 45, 100, 160, 30, 135}[_i];
    for (int64_t i = 0; i < s.rows; i++) {
        const double *x = s.x + 2 * i, origin[2] = {0};
        s.y[i] = sin(5 * (double)along(x, origin, angle + 90)) + sin((double)along(x, origin, angle) / 2) +
                 0.1 * sin(1e4 * x[0]);
    }
    acgp_options *options = strategy_of(ACGP_STRATEGY_STAGED);
    OK(acgp_options_set_method(options, _i < 4    ? ACGP_METHOD_AUTO
                                        : _i == 4 ? ACGP_METHOD_NEIGHBOURS
                                                  : ACGP_METHOD_ITERATIVE));
    const acgp_parameter *found =
        acgp_model_parameter(fitted(prior_of("matern52(rotate=[1,2])", 0.1), data_of(s), options), 2);
    ck_assert_str_eq(found->name, "angle");
    NEAR(*found->values, angle, 2);
}

HOST_TEST(bad_maps_are_refused, 7) {
    static const char *const cases[][2] = {
        {"se(sphere=[a,far])", "row 2: the latitude in column \"far\" is 120"},
        {"se(sphere=[lat,a])", "look swapped"},
        {"se(rotate=[a,kind])", "two different columns of numbers"},
        {"se(sphere=[a,day])", "column \"day\" is not one"},
        {"se(sphere=[a,lat],rotate=[a,lat])", "both sphere and rotate"},
        {"se(angle=3)", "rotate=[east,north]"},
        {"linear(sphere=[1,2])", "has no sphere"}};
    const char *path = write_text(
        "rows.csv",
        "a,lat,far,kind,day,y\n1,2,3,u,2020-01-01,1\n2,5,120,v,2020-01-02,3\n4,1,7,u,2020-01-03,2\n");
    for (int lml = 0; lml < 2; lml++) {
        outcome refused = run("acgp %s %s --kernel '%s'",
                              lml ? "lml" : text("fit -o %s", scratch_path("model")), path, cases[_i][0]);
        ck_assert_int_eq(refused.status, _i ? 2 : 1);
        CONTAINS(refused.err, cases[_i][1]);
    }
}
