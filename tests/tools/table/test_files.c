/* The tables of tests/data/files, each of which stands for a kind of misreading. */
#include "support.h"

#define FILES DATA_DIR "/files/"

/* One column of each, with its range as awk finds it in the file. */
static const struct {
    const char *table, *flags;
    int rows, column;
    const char *name, *role, *kind;
    double least, most;
} readings[] = {{"trailing-separator.csv", "", 40, 2, "depth", "input", "number", 90, 139},
                {"station-line.csv", "", 48, 0, "TIMESTAMP", "input", "date", 1646092800, 1646262000},
                {"station-line.csv", "", 48, 1, "RECORD", "unused", "number"},
                {"glossary.txt", "", 40, 0, "", "input", "number", 100, 178},
                {"marked-names.txt", "", 40, 0, "DEPTH", "input", "number", 0, 19.5},
                {"code-in-first-row.txt", "--missing MM", 40, 0, "day", "input", "number", 1, 40},
                {"id.csv", "", 200, 0, "id", "unused", "number"},
                {"id.csv", "--inputs id,a", 200, 0, "id", "input", "number", 1, 200},
                {"id.csv", "--ignore a,b", 200, 0, "id", "input", "number", 1, 200},
                {"total.csv", "", 50, 1, "x", "input", "number", 1.6, 10.0},
                {"unnamed-year.csv", "", 40, 0, "", "input", "number", 1980, 2019},
                {"unnamed-year.csv", "--dates 1", 40, 0, "", "input", "date", 315532800, 1546300800},
                {"year-month.csv", "", 48, 0, "", "input", "date", 1420070400, 1543622400},
                {"yyyymmdd.csv", "", 672, 0, "date", "input", "date", 1577836800, 1635811200},
                {"compass.csv", "", 40, 0, "lat", "input", "number", -59.3, 57.5}};

LOOP_TEST(each_is_read_rightly, COUNT(readings)) {
    cJSON *out = json_of(run("acgp columns " FILES "%s %s --json", readings[_i].table, readings[_i].flags)),
          *c = cJSON_GetArrayItem(cJSON_GetObjectItem(out, "columns"), readings[_i].column);
    CLOSE(number(out, "rows"), readings[_i].rows, 0);
    ck_assert_str_eq(text("%s %s %s", string(c, "name"), string(c, "role"), string(c, "kind")),
                     text("%s %s %s", readings[_i].name, readings[_i].role, readings[_i].kind));
    if (readings[_i].most) {
        CLOSE(number(c, "min"), readings[_i].least, 0);
        CLOSE(number(c, "max"), readings[_i].most, 0);
    }
}

static const char *fit(const char *path) {
    json_of(run("acgp fit %s -o %s --json", path, scratch_path("model")));
    return scratch_path("model");
}

/* The release's errors were 30.5, over 1 and 2.08. */
LOOP_TEST(its_model_predicts_new_rows, 3) {
    const char *name = (const char *[]){"sentinel", "id", "yyyymmdd"}[_i];
    cJSON *out =
        json_of(run("acgp score %s " FILES "%s-test.csv --json", fit(text(FILES "%s.csv", name)), name));
    const double errors[] = {0.32, 0.45, 0.34};
    ck_assert_double_lt(number(out, "rmse"), 1.05 * errors[_i]);
    ck_assert_double_gt(number(out, "coverage"), 0.85);
}

/* A single row shows nothing by itself. Each pair of later files means the same. */
static const char *const memories[][3] = {
    {"sentinel.csv", "x\n1\n-999\n", "x\n1\nNA\n"},
    {"compass.csv", "lat\n7.5S\n", "lat\n-7.5\n"},
    {"year-month.csv", ",other,excess\n201603,5,1\n", ",excess\n2016-03-01,1\n"},
    {"unnamed-year.csv", ",rain\n1990,600\n", "1990,600\n"}};

LOOP_TEST(its_model_reads_later_rows_alike, COUNT(memories)) {
    const char *model = fit(text(FILES "%s", memories[_i][0]));
    outcome first = run("acgp predict %s %s", model, write_text("first", memories[_i][1]));
    ck_assert_int_eq(first.status, 0);
    ck_assert_str_eq(first.out, run("acgp predict %s %s", model, write_text("second", memories[_i][2])).out);
}

/* Among thirty columns of small counts, some add up over the few rows between two of that level. */
TEST(a_level_named_average_is_no_summary) {
    outcome found = run(
        "awk 'BEGIN { srand(1); for (i = 0; i < 90; i++) { printf \"%%s\", i %% 3 ? \"good\" : \"average\"; "
        "for (k = 0; k < 30; k++) printf \",%%d\", 4 * rand(); print \"\" } }' | acgp columns - --json");
    CLOSE(number(json_of(found), "rows"), 90, 0);
}

TEST(a_flag_overrules_a_models_code) {
    const char *score = text("acgp score %s " FILES "sentinel.csv --json", fit(FILES "sentinel.csv"));
    CLOSE(number(json_of(run("%s --numbers y", score)), "rows") - number(json_of(run("%s", score)), "rows"),
          6, 0);
}

TEST(its_advice_keeps_the_first_row) {
    CONTAINS(run("acgp lml " FILES "code-in-first-row.txt").err,
             "or say --missing 'MM' or --ignore 'wave'\n");
    CONTAINS(run("tail -n +3 " FILES "code-in-first-row.txt >%s; acgp lml %s", scratch_path("bare"),
                 scratch_path("bare"))
                 .err,
             "line 1: \"MM\"");
}

TEST(short_years_that_fill_a_century_are_refused) {
    CONTAINS(run("(echo t,y; seq -w 0 99 | sed 's|.*|Jan-&,1|') | acgp columns -").err,
             "write them with four");
}

static outcome masses_and(const char *row) {
    return run("(echo mass,y; seq 30 | sed 's/.*/&.5 kg,1/'; echo %s) | acgp columns - --json", row);
}

TEST(numbers_with_one_unit_are_numbers) {
    cJSON *c = cJSON_GetObjectItem(json_of(masses_and("0,1")), "columns")->child;
    ck_assert(number(c, "min") == 0 && number(c, "max") == 30.5);
    CONTAINS(masses_and("300 g,1").err, "line 32: \"300 g\" in column \"mass\" is not a number in kg");
    CONTAINS(masses_and("300,1").err, "line 32");
}
