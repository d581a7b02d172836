/* Steps ahead, backtests and the pictures of a series, through the command. */
#include "support.h"

#define SALES "examples/sales.csv"

static const char *model_of(const char *file, const char *flags) {
    const char *model = scratch_path("model");
    json_of(run("acgp fit %s %s -o %s --json", file, flags, model));
    return model;
}

LOOP_TEST(steps_follow_the_calendar, 9) {
    static const char *const cases[][2] = {
        {"2023-10-01 2023-11-01 2023-12-01", "2024-01-01 2024-02-01 "},
        {"2023-09-30 2023-11-30 2023-12-31 2023-10-31", "2024-01-31 2024-02-29 "},
        {"2022-12-30 2023-01-30 2023-02-28", "2023-03-30 2023-04-30 "},
        {"2023-01-15 2023-04-15 2023-10-15 2023-07-15", "2024-01-15 2024-04-15 "},
        {"2019-07-01 2020-07-01 2021-07-01 2021-07-01 2023-07-01", "2024-07-01 2025-07-01 "},
        {"2023-02-01 2023-03-01 2023-03-29", "2023-04-26 2023-05-24 "},
        {"2024-01-03 2024-01-04 2024-01-05 2024-01-08 2024-01-09 2024-01-10 2024-01-11",
         "2024-01-12 2024-01-15 "},
        {"2024-01-01T21:00 2024-01-01T22:00 2024-01-01T23:00", "2024-01-02 00:00:00 2024-01-02 01:00:00 "},
        {"0.1 0.2 0.3 0.5", "0.6 0.7 "}};
    const char *file = scratch_path("rows.csv");
    run("printf '%%s\\n' %s | awk 'BEGIN { print \"t,y\" } { print $1 \",\" NR }' >%s", cases[_i][0], file);
    ck_assert_str_eq(run("acgp predict %s --ahead 2 | tail -2 | cut -d, -f1 | tr '\\n' ' '",
                         model_of(file, "--no-optimize"))
                         .out,
                     cases[_i][1]);
}

LOOP_TEST(what_a_model_cannot_do_is_refused, 7) {
    static const char *const cases[][3] = {
        {"t,y\n1,1\n2.3,2\n4.1,1\n4.4,3\n", "predict --ahead 2", "no regular step"},
        {"t,u,y\n2020-01-01,1,1\n2020-01-02,5,2\n", "predict --ahead 2", "the future of \"u\""},
        {"t,u,y\n1,1,1\n2,5,2\n", "score --backtest 1", "none is a date"},
        {"t,y\n1,1\n2,2\n3,1\n", "score --backtest 2", "the series has 3 times"},
        {"t,y\n1,1\n2,2\n3,1\n", "predict --ahead 1 --quantiles 0.5,95", "between 0 and 1"},
        {"t,y\n1,1\n2,2\n3,1\n", "plot -o - --range 3:1", "the range is empty"},
        {"t,y\n2020-01-01,1\n2020-01-02,2\n", "plot -o - --range 1:3", "two dates"}};
    outcome refused =
        run("acgp %s %s", cases[_i][1], model_of(write_text("rows.csv", cases[_i][0]), "--no-optimize"));
    ck_assert_msg(refused.status == 1 || refused.status == 2, "status %d", refused.status);
    ck_assert_str_eq(refused.out, "");
    CONTAINS(refused.err, cases[_i][2]);
}

/* With 120 rows, a horizon of 30 has two origins. Each is fitted by hand on the rows before it. */
LOOP_TEST(a_backtest_is_the_forecasts_of_earlier_models, 3) {
    static const char *const methods[] = {"exact", "neighbours --neighbours 200", "iterative"};
    const char
        *flags =
            text("--kernel 'se(variance=0.2,lengthscale=9y)+periodic(variance=0.01,period=1y,lengthscale=1)' "
                 "--noise 0.001 --mean 5 "
                 "--transform log --no-optimize --method %s",
                 methods[_i]),
        *late = scratch_path("late.csv");
    const cJSON *tested = json_of(run("acgp score %s --backtest 30 --json", model_of(SALES, flags)));
    double mae = 0, nlpd = 0;
    for (int known = 60; known <= 90; known += 30) {
        run("sed -n '1p;%d,%dp' " SALES " >%s", known + 2, known + 31, late);
        const cJSON *own = json_of(
            run("acgp score %s %s --json", model_of(SALES, text("%s --max-rows %d", flags, known)), late));
        mae += number(own, "mae") / 2;
        nlpd += number(own, "nlpd") / 2;
    }
    CLOSE(number(tested, "mae"), mae, 1e-6);
    CLOSE(number(tested, "nlpd"), nlpd, 1e-6);
    const char *naive =
        run("awk -F, 'NR > 1 { y[NR - 2] = $2 } END { for (i = 60; i < 120; i++) { o = i < 90 ? 60 : 90; "
            "e = y[i] - y[o - 12 + (i - o) %% 12]; s += e < 0 ? -e : e }; printf \"%%.12g\", s / 60 "
            "}' " SALES)
            .out;
    CLOSE(number(tested, "naive_mae"), strtod(naive, NULL), 1e-9);
}

TEST(a_series_is_judged_by_its_forecasts) {
    const cJSON *plain = cJSON_GetObjectItem(
                    json_of(run("acgp fit " SALES " --kernel matern32 -o /dev/null --json")), "verdict"),
                *chosen =
                    cJSON_GetObjectItem(json_of(run("acgp fit " SALES " -o /dev/null --json")), "verdict"),
                *forecasts = cJSON_GetObjectItem(chosen, "backtest");

    ck_assert(number(forecasts, "horizon") == 12 &&
              number(forecasts, "rmse") < number(forecasts, "naive_rmse") / 2);
    ck_assert(number(cJSON_GetObjectItem(plain, "backtest"), "rmse") > 2 * number(forecasts, "rmse"));
}

/* Two years of months span from 699 to 701 days, by the month in which they start. */
LOOP_TEST(two_years_of_months_hold_a_season, 12) {
    const char *file = scratch_path("rows.csv");
    run("sed -n '1p;%d,%dp' " SALES " >%s", 14 + _i, 37 + _i, file);
    const cJSON *tested = json_of(run("acgp score %s --backtest 6 --json", model_of(file, "--no-optimize")));
    ck_assert(number(tested, "naive_period") == 365.25 * 86400);
}

TEST(quantiles_and_components_follow_the_mean_and_the_std) {
    const char *model = model_of(SALES, "--kernel 'se+periodic(period=1y)' --no-optimize --mean 7");
    CONTAINS(run("acgp predict %s --ahead 1 --quantiles .025,0.5 --components", model).out,
             "month,mean,std,q.025,q0.5,mean_se,std_se,mean_periodic(1y),std_periodic(1y)\n2026-01-01,");
    const cJSON *found =
                    json_of(run("acgp predict %s --ahead 2 --quantiles 0.975 --components --json", model)),
                *parts = cJSON_GetObjectItem(found, "components");
    double mean = element(found, "mean", 1);
    CLOSE(element(cJSON_GetObjectItem(found, "quantiles"), "0.975", 1),
          mean + 1.959963984540054 * element(found, "std", 1), 1e-12);
    CLOSE(7 + element(cJSON_GetArrayItem(parts, 0), "mean", 1) +
              element(cJSON_GetArrayItem(parts, 1), "mean", 1),
          mean, 1e-9);
}

TEST(short_cycles_are_an_envelope_until_a_range_shows_them) {
    const char *file = scratch_path("rows.csv");
    run("awk 'BEGIN { print \"t,y\"; for (i = 0; i < 300; i++) print i * 0.77 \",\" sin(i * 0.77 * 6.2832) "
        "}' >%s",
        file);
    const char *model = model_of(file, "--kernel 'periodic(period=1)+se' --no-optimize"),
               *whole = run("acgp plot %s -o -", model).out;
    CONTAINS(whole, "class='envelope'");
    CONTAINS(whole, "Component periodic(1)");
    ck_assert_ptr_null(strstr(run("acgp plot %s --range 10:20 -o -", model).out, "class='envelope'"));
}

TEST(a_band_says_that_it_lacks_the_rows_own_noise) {
    const char *model = model_of(write_text("rows.csv", "t,var,z,y\n1,1,0,1\n2,0.01,0,2\n3,1,0,2\n"),
                                 "--noise-column var --ignore z --no-optimize");
    const char *svg = run("acgp plot %s --target 4 -o -", model).out;
    CONTAINS(svg, "95% band without that noise");
    CONTAINS(svg, "class='whisker'");
}

/* Each series repeats its year, but for a rise of 1 a month. So the naive forecast of a year has a MASE of 1.
 */
TEST(the_benchmark_scales_errors_by_the_naive_ones) {
    const char *file = scratch_path("many.csv");
    run("awk 'BEGIN { print \"series,date,y,split\"; for (s = 1; s < 3; s++) for (i = 0; i < 60; i++) printf "
        "\"s%%d,%%d-%%02d-01,%%d,%%s\\n\", "
        "s, 2000 + i / 12, i %% 12 + 1, i - 50 + (i %% 12 * s * 5) %% 17, i < 48 ? \"train\" : \"test\" }' "
        ">%s",
        file);
    const cJSON *group = cJSON_GetArrayItem(
        cJSON_GetObjectItem(json_of(run("acgp-bench forecast %s --json", file)), "records"), 0);
    ck_assert(number(group, "lag") == 12 && number(group, "series") == 2 && number(group, "mase") < 0.1);
    CLOSE(number(group, "naive_mase"), 1, 1e-12);
}
