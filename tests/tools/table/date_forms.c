/* Part of test_forms: the ways in which dates are written. */
#include "support.h"

#include "tools/table/cell.h"

#include <time.h>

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

/* 2021-04-08 is day 18725. */
static const struct {
    const char *cells, *flags;
    double first, last;
} spans[] = {
    {"21.04.08 21.04.09 21.04.10 21.04.11", "--date-order ymd", 18725, 18728},
    {"21.04.28 21.04.29 21.04.30 21.05.01 21.05.02 21.05.03 21.06.01", "--date-order ymd", 18745, 18779},
    {"08.04.21 09.04.21 13.04.21", "", 18725, 18730},
    {"2021-04-08T12:00 2021-04-08T24:00", "", 18725.5, 18726},
    {"20210408:0600 20210409:1200", "", 18725.25, 18726.5},
    {"30/12/68 13/01/69", "", -367, -353},
    {"20210408 20210409", "", 18725, 18726},
    {"2021098 2022001", "--dates t", 18725, 18993},
    {"06:00:00 36:00:00", "", 0.25, 1.5},
};

static cJSON *first_column(const char *path, const char *flags) {
    return cJSON_GetObjectItem(json_of(run("acgp columns %s %s --json", path, flags)), "columns")->child;
}

LOOP_TEST(dates_have_their_days, COUNT(spans)) {
    run("(echo t,y; printf '%%s,1\\n' %s) >%s", spans[_i].cells, scratch_path("dates"));
    cJSON *column = first_column(scratch_path("dates"), spans[_i].flags);
    CLOSE(number(column, "min"), 86400 * spans[_i].first, 0);
    CLOSE(number(column, "max"), 86400 * spans[_i].last, 0);
}

/* Every six hours for four days, in each order. The model then reads a date that shows nothing by itself. */
LOOP_TEST(regular_steps_settle_the_order, 3) {
    const char *form = (const char *[]){"%d.%m.%y", "%m/%d/%y", "%y.%m.%d"}[_i],
               *path = scratch_path("dates");
    run("(echo t,y; for i in $(seq 0 15); do date -u -d @$((18720 * 86400 + i * 21600)) \"+%s %%H:%%M,$i\"; "
        "done) >%s",
        form, path);
    cJSON *column = first_column(path, "");
    CLOSE(number(column, "min"), 86400 * 18720.0, 0);
    CLOSE(number(column, "max"), 86400 * 18723.75, 0);
    const char *model = scratch_path("model");
    json_of(run("acgp fit %s -o %s --json", path, model));
    cJSON *out = json_of(run("(echo t; date -u -d 2021-04-05 +%s) | acgp predict %s - --json", form, model));
    NEAR(element(out, "mean", 0), 8, 0.1);
}
