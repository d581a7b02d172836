/* acgp plot. xmllint judges the XML, and reads the pictures back. */
#include "support.h"
#include <math.h>

static const char *picture_of(const char *header, const char *row, int rows, const char *flags) {
    const char *table = scratch_path("table"), *model = scratch_path("model"), *svg = scratch_path("svg");
    run("(cat %s; awk 'BEGIN { OFS = \",\"; for (i = 0; i < %d; i++) { a = i * 0.618034 %% 1; b = i * i * "
        "0.754877 %% 1; print %s } "
        "}') >%s",
        write_text("header", header), rows, row, table);
    json_of(run("acgp fit %s %s -o %s --json", table, flags, model));
    ck_assert_int_eq(run("acgp plot %s -o %s && xmllint --noout %s", model, svg, svg).status, 0);
    size_t size;
    const char *content = read_bytes(svg, &size);
    ck_assert(size < 200000 && !strstr(content, "nan") && !strstr(content, "href"));
    CONTAINS(content, "Predicted against observed");
    CONTAINS(content, "Calibration of the intervals");
    return svg;
}

static const char *find(const char *svg, const char *query) {
    return run("xmllint --xpath \"string((%s)[1])\" %s", query, svg).out;
}

TEST(one_input_has_a_curve_that_follows_the_rows) {
    const char *svg = picture_of("<b>&x,\"'y]]>\"\n", "a, 5 * a + b / 9", 80, "--kernel linear+constant");
    ck_assert_str_eq(find(svg, "//*[@class='head']"), "'y]]>\n");
    CONTAINS(read_bytes(svg, NULL), "forecast");
    char *at = (char *)find(svg, "//*[@class='mean']/@d") + 1;
    double x = strtod(at, &at), y = strtod(at, &at), last_x = x, last_y = y;
    while (*at && at[1] != '\n') {
        last_x = strtod(at, &at);
        last_y = strtod(at, &at);
    }
    ck_assert(last_x - x > 750 && y - last_y > 250);
}

/* The rows span 8 by 2, so the map's frame is four times as wide as it is high. */
TEST(a_map_has_its_true_aspect_and_a_variogram_each_way) {
    sample s = make_sample(81, 2, 1);
    for (int64_t i = 0; i < s.rows; i++) {
        s.x[2 * i] = (double)(i % 9);
        s.x[2 * i + 1] = floor((double)i / 9) / 4;
    }
    const char *picture;
    OK(acgp_model_plot(conditioned(prior_of("se(rotate=[1,2])", 0.1), data_of(s)), &picture));
    CONTAINS(picture, "width='800' height='200'");
    CONTAINS(picture, "The variogram across");
}

TEST(two_inputs_have_maps) {
    const char *content = read_bytes(picture_of("a,b,y\n", "a, b, sin(5 * a) * b", 60, ""), NULL);
    CONTAINS(content, "The mean");
    CONTAINS(content, "The std, and the rows");
}

TEST(more_inputs_are_ranked) {
    const char *svg =
        picture_of("idle,weak,kind,y\n",
                   "b, a, (i % 2 ? \"p\" : \"q\"), a + 3 * (i % 2) + sin(i * i * i) / 100", 90, "");
    ck_assert_str_eq(find(svg, "//*[@class='end']"), "kind\n");
    ck_assert_str_eq(find(svg, "//*[@class='end'][3]"), "idle\n");
}

LOOP_TEST(awkward_rows_still_give_a_small_picture, 4) {
    static const char *const rows[] = {"7, 7", "1e15 + i, 1e-30 * a", "a, sin(9 * a) + b",
                                       "\"2020-01-01 0\" i \":00\", a"};
    picture_of("x,y\n", rows[_i],
               _i == 2 ? 30000
               : _i    ? 9
                       : 1,
               _i == 2 ? "--no-optimize --neighbours 16" : "--no-optimize");
}

TEST(long_numbers_are_written_out_and_stay_inside) {
    const char *svg = picture_of("bjd,flux\n", "sprintf(\"%.4f\", 2458325 + 27 * a), sin(9 * a) + b / 9", 80,
                                 "--kernel se");
    CONTAINS(read_bytes(svg, NULL), ">2458340<");
    ck_assert_str_eq(find(svg, "//*[@class='tick mid'][@x + 3.25 * string-length() > 916]"), "\n");
}

/* The third input has a spike of 60, and the first moves the mean by 2. Its panel is 150 pixels high. */
TEST(a_spike_does_not_flatten_the_other_effects) {
    const char *svg = picture_of(
        "a,b,c,y\n", "a, b, (c = i * 0.414214 % 1), sin(6 * a) + b / 2 + 60 * exp(-900 * (c - 0.5) ^ 2)", 300,
        "--kernel se");
    char *at = (char *)find(svg, "(//*[@class='mean'])[2]/@d") + 1;
    double least = INFINITY, most = 0;
    while (*at && at[1] != '\n') {
        strtod(at, &at);
        double y = strtod(at, &at);
        least = fmin(least, y), most = fmax(most, y);
    }
    ck_assert_double_gt(most - least, 30);
}
