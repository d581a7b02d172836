/* The forms of public files, in tests/data/tables, and others of each kind. */
#include "support.h"

#include "io/table/cell.h"

#include <time.h>

#define TABLES DATA_DIR "/tables"

/* Each column as name:role:kind, by their first letters, and then the count of rows. */
static const char *outline(const cJSON *survey) {
    const char *found = "";
    const cJSON *c;
    cJSON_ArrayForEach(c, cJSON_GetObjectItem(survey, "columns")) {
        int levels = cJSON_GetArraySize(cJSON_GetObjectItem(c, "levels"));
        found = text("%s%s:%c%c%s ", found, string(c, "name"), *string(c, "role"), *string(c, "kind"),
                     levels ? text("%d", levels) : "");
    }
    return text("%s%g", found, number(survey, "rows"));
}

/* A table is a file of the folder, or else the text itself. `warning` is NULL if there is to be none. */
static const struct {
    const char *table, *flags, *outline, *warning;
} surveys[] = {
    {"comment-above.dat", "", ":in :in :tn 40", "only counts the rows"},
    {"prose-comment.txt", "", ":in :in :in :tn 40"},
    {"savetxt-header.txt", "--inputs time", "time:in flux:un err:tn 20"},
    {"tab-before-quote.data", "--target 1", ":tn :in :in :in :it3 40"},
    {"id-column.csv", "", "id:ut x:in y:tn 40", "\"id\" has another text in nearly every row"},
    {"id-column.csv", "--categorical id", "id:it40 x:in y:tn 40"},
    {"month-name.csv", "", "when:id y:tn 40"},
    {"month-excel.csv", "", "when:id y:tn 40"},
    {"compact-date.csv", "", "DATE:in y:tn 40", "say --dates 'DATE'"},
    {"compact-date.csv", "--dates 'DATE'", "DATE:id y:tn 40"},
    {"dotted-time.csv", "", "Time:id y:tn 72"},
    {"time-ranges.csv", "", "shift:it2 y:tn 4", "read as 2 levels"},
    {"sentinel.csv", "", "t:in y:tn 40",
     "-9999 in 3 rows, far from its other values; if that stands for no value, say --missing -9999"},
    {"sentinel.csv", "--missing -9999", "t:in y:tn 40"},
    {"stars.csv", "--missing '***'", "Year:in Jan:in Dec:tn 40"},
    {"geoeas.dat", "", "X location:in Y location:in Grade:tn 40"},
    {"weka.arff", "--inputs maker,x", "maker:it3 x:in y:tn 40"},
    {"row-names.txt", "", ":un x:in y:tn 40", "taken as an index"},
    {"three-headers.csv", "--target Close", "Date:id Close:tn Volume:in 40", "part of the header"},
    {"trailing-flag.txt", "--inputs 1 --target 2", ":in :tn 40"},
    {"no-break-space.csv", "", "city:it2 y:tn 8"},
    {"no-final-newline.csv", "--encoding windows-1258 --target y", "y:tn k:it3 4"},
    {"% from MATLAB\n% a b\n1 2\n% more\n3 4\n", "", "a:in b:tn 2"},
    {"%CPU,y\n1,2\n3,4\n", "", "%CPU:in y:tn 2"},
    {"# Two words.\n1 2\n3 4\n", "", ":in :tn 2"},
    {"a    b\n---- ----\n1    2\n3    4\n", "", "a:in b:tn 2"},
    {"| a | b |\n|---|--:|\n| 1 | 2 |\n| 3 | 4 |\n", "", ":un a:in b:tn :un 2"},
    {"a,b\nm,kg\n1,2\n3,4\n", "", "a:in b:tn 2", "line 2 has no values"},
    {"1,2,3\n\"open\nx,y\n1,2\n", "--skip 2", "x:in y:tn 1"},
    {"v,y\n1.2.3,1\n1.2.4,2\n1.2.3,3\n", "", "v:it2 y:tn 3", "start like numbers or dates"},
    {"t,y\n30/12/68,1\n02/01/69,2\n", "", "t:id y:tn 2", "68 is read as 2068 though 69 is read as 1969"},
    {"t,y\n30/12/99,1\n02/01/00,2\n", "", "t:id y:tn 2"},
    {"x;y\n1;2,5\n2;-200,0\n3;n.d.\n", "--missing -200,N.D.", "x:in y:tn 3"},
    {"@RELATION r\n@ATTRIBUTE 'a b' {1,2}\n@attribute c{'x, y',z}\n@attribute y numeric\n@DATA\n1,'x, "
     "y',?\n2,z,3\n",
     "", "a b:it2 c:it2 y:tn 2"},
    {"x,k\n1,a\n2,b\n", "", "x:in k:tt2 2"},
};

static const char *path_of(const char *table) {
    return strchr(table, '\n') ? write_text("table", table) : text(TABLES "/%s", table);
}

LOOP_TEST(each_form_has_its_columns, COUNT(surveys)) {
    outcome found = run("acgp columns %s %s --json", path_of(surveys[_i].table), surveys[_i].flags);
    ck_assert_str_eq(outline(json_of(found)), surveys[_i].outline);
    if (surveys[_i].warning)
        CONTAINS(found.err, surveys[_i].warning);
    else
        ck_assert_str_eq(found.err, "");
}

static const struct {
    const char *spelling;
    int year, month, day;
} dates[] = {{"Jan 2019", 2019, 1, 1},
             {"Feb-19", 2019, 2, 1},
             {"September 1999", 1999, 9, 1},
             {"Sept 2019", 2019, 9, 1},
             {"2019 Mar", 2019, 3, 1},
             {"2019M04", 2019, 4, 1},
             {"05/2019", 2019, 5, 1},
             {"2019/06", 2019, 6, 1},
             {"2019Q3", 2019, 7, 1},
             {"Q4 2019", 2019, 10, 1},
             {"2019-Q1", 2019, 1, 1},
             {"2Q19", 2019, 4, 1},
             {"2020-W01", 2019, 12, 30},
             {"2015W53", 2015, 12, 28},
             {"2021-W05-3", 2021, 2, 3},
             {"1960-W01", 1960, 1, 4},
             {"1.2.03", 2003, 2, 1},
             {"1.2.3"},
             {"2019Q5"},
             {"May-5"},
             {"09:00-17:00"},
             {"2019-W54"}};

LOOP_TEST(months_quarters_and_weeks, COUNT(dates)) {
    readings r;
    ck_assert_int_eq(cell_date(dates[_i].spelling, &r), dates[_i].year > 0);
    struct tm expected = {
        .tm_year = dates[_i].year - 1900, .tm_mon = dates[_i].month - 1, .tm_mday = dates[_i].day};
    if (dates[_i].year)
        CLOSE(r.value[0], (double)timegm(&expected), 0);
}

static const char *fit(const char *table, const char *flags) {
    json_of(run("acgp fit %s %s -o %s --json", path_of(table), flags, scratch_path("model")));
    return scratch_path("model");
}

TEST(identifiers_do_not_flatten_the_predictions) {
    cJSON *out = json_of(
        run("acgp predict %s " TABLES "/id-column-new.csv --keep id --json", fit("id-column.csv", "")));
    ck_assert(fabs(element(out, "mean", 0) - 11.43) < 0.05 && fabs(element(out, "mean", 1) - 7.12) < 0.05);
    ck_assert_str_eq(cJSON_GetObjectItem(cJSON_GetObjectItem(out, "kept"), "id")->child->valuestring, "S100");
    CONTAINS(run("(echo id,x,y; seq 5000 | sed 's/.*/user&,&.5,1/') | acgp columns -").out, "unused");
}

TEST(a_model_remembers_its_dotted_times) {
    const char *model = fit("dotted-time.csv", "--no-optimize");
    ck_assert_str_eq(run("printf 'Time\\n10.10.10\\n' | acgp predict %s -", model).out,
                     run("printf 'Time\\n10:10:10\\n' | acgp predict %s -", model).out);
    ck_assert_int_eq(read_bytes(model, NULL)[8], 2);
}

TEST(periods_have_units) {
    const char *flags = "--kernel 'rbf*periodic(period=%s,columns=month)+se'";
    outcome good = run("acgp fit " TABLES "/monthly.csv %.30s1y%s -o %s --json", flags, flags + 32,
                       scratch_path("model"));
    outcome plain =
        run("acgp fit " TABLES "/monthly.csv %.30s1y%s -o /dev/null --json --priors none", flags, flags + 32);
    ck_assert(number(json_of(plain), "lml") > -133 && !*plain.err && !*good.err);
    CLOSE(number(cJSON_GetObjectItem(json_of(good), "verdict"), "rmse"),
          number(cJSON_GetObjectItem(json_of(plain), "verdict"), "rmse"), 1e-3);
    CONTAINS(
        run("acgp show %s | grep -E 'period +periodic +(1|1.00[0-9]*|0.99[0-9]*)y'", scratch_path("model"))
            .out,
        "y");
    CONTAINS(run("acgp fit " TABLES "/monthly.csv %.30s12%s -o /dev/null", flags, flags + 32).err,
             "the period of 12s is below the rows' spacing of 31d");
    CONTAINS(run("acgp lml " TABLES "/sentinel.csv --kernel 'se(lengthscale=6h)'").err,
             "none of its columns is a date");
    CONTAINS(run("acgp lml " TABLES "/monthly.csv --kernel 'se(columns=[\"a b\"])'").err,
             "names no input; they are Month");
}

TEST(a_name_stands_for_all_of_its_columns_inputs) {
    const char *form = "acgp lml " TABLES "/weka.arff --standardize --json --kernel";
    CLOSE(number(json_of(run("%s 'se(columns=maker)*ou(columns=[ X ])'", form)), "lml"),
          number(json_of(run("%s 'se(columns=[1,2,3])*ou(columns=4)'", form)), "lml"), 0);
}

TEST(advice_works_when_it_is_followed) {
    CONTAINS(run("acgp lml " TABLES "/stars.csv").err, "say --missing '***'");
    CLOSE(number(json_of(run("acgp lml " TABLES "/stars.csv --missing '***' --json")), "rows"), 39, 0);
    CLOSE(number(json_of(run("acgp lml " TABLES "/sentinel.csv --missing -9999 --json")), "rows"), 37, 0);
    CONTAINS(run("acgp lml " TABLES "/trailing-flag.txt").err, "--inputs and --target");
    const char *model = fit("trailing-flag.txt", "--inputs 1 --target 2");
    CLOSE(number(json_of(run("acgp score %s " TABLES "/trailing-flag.txt --json", model)), "rows"), 40, 0);
    CONTAINS(run("printf 'a,b,c\\n1,2,3\\n1,2,5,3\\n4,5,6\\n' | acgp lml - --inputs a --target c").err,
             "line 3 has 4 fields");
    const char *titled = write_text("titled", "a,b\n1,2,3\n4,5,6\n");
    CONTAINS(run("acgp lml %s", titled).err, "say --skip 1");
    CLOSE(number(json_of(run("acgp lml %s --skip 1 --json", titled)), "rows"), 2, 0);
}

TEST(control_codes_reach_no_terminal) {
    const char *model = fit("control-codes.csv", "");
    outcome shown =
        run("acgp show %s; acgp show %s --json; acgp columns " TABLES "/control-codes.csv; acgp lml " TABLES
            "/control-codes.csv --target none; acgp plot %s -o -",
            model, model, model);
    const char *all = text("%s%s", shown.out, shown.err);
    ck_assert(!strstr(all, "\xc2\x9b") &&
              !strstr(all, "\xe2\x80\xae")); // NOLINT(misc-misleading-bidirectional)
    CONTAINS(shown.err, "a?31m, b?cba");
}

/* Its columns are what that release took them for. */
LOOP_TEST(a_released_model_reads_as_it_was_trained, 6) {
    static const char *const tables[] = {"comment-above.dat", "id-column.csv",   "month-name.csv",
                                         "dotted-time.csv",   "time-ranges.csv", "no-break-space.csv"};
    const char *stem = text(DATA_DIR "/../released/880f9ba/tables/%s", tables[_i]);
    cJSON *expected = parse_json(read_bytes(text("%s.json", stem), NULL));
    cJSON *got = json_of(run("acgp score %s.acgp " TABLES "/%s --json", stem, tables[_i]));
    CLOSE(number(got, "rmse"), number(expected, "rmse"), 1e-8);
}

TEST(kept_text_stays_text) {
    const char *model = fit("x,y\n1,1\n2,2\n", "--no-optimize");
    const char *out = run("acgp predict %s %s --keep all --mean-only --missing 7 | sed 's/,[^,]*$//'", model,
                          write_text("new", "=n,x\n=1+1,1\n-1.5e-3,7\n\"a,\"\"b\",2\n-2+3,1\n@x,1\n"))
                          .out;
    ck_assert_str_eq(out, "'=n,x\n'=1+1,1\n-1.5e-3,7\n\"a,\"\"b\",2\n'-2+3,1\n'@x,1\n");
}

/* Rows that are too far apart to inform each other are predicted by the prior, here N(0, 4). */
TEST(scores_without_a_file_leave_each_row_out) {
    const char *model =
        fit("x,y\n0,0\n999,4\n", "--no-optimize --kernel 'se(variance=3,lengthscale=1)' --noise 1");
    cJSON *out = json_of(run("acgp score %s --json", model));
    CLOSE(number(out, "mae"), 2, 1e-12);
    CLOSE(number(out, "coverage"), 0.5, 0);
    CLOSE(number(out, "crps"), 0.2336950 + 1.4527918,
          1e-6); /* twice the standard normal's at 0 and at 2, halved */
}
