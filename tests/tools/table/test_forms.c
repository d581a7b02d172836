/* The forms of public files, in tests/data/tables, and others of each kind. */
#include "support.h"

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
    {"comment-above.dat", "", ":in :in :tn 40", "taken to stand for time"},
    {"prose-comment.txt", "", ":in :in :in :tn 40"},
    {"savetxt-header.txt", "--inputs time", "time:in flux:un err:tn 20"},
    {"tab-before-quote.data", "--target 1", ":tn :in :in :in :it3 40"},
    {"id-column.csv", "", "id:ut x:in y:tn 40", "\"id\" has another text in nearly every row"},
    {"id-column.csv", "--categorical id", "id:it40 x:in y:tn 40"},
    {"month-name.csv", "", "when:id y:tn 40"},
    {"month-excel.csv", "", "when:id y:tn 40"},
    {"compact-date.csv", "", "DATE:id y:tn 40", "--numbers 'DATE' keeps it"},
    {"compact-date.csv", "--numbers DATE", "DATE:in y:tn 40"},
    {"compact-date.csv", "--dates 'DATE'", "DATE:id y:tn 40"},
    {"dotted-time.csv", "", "Time:id y:tn 72"},
    {"time-ranges.csv", "", "shift:it2 y:tn 4", "read as 2 levels"},
    {"sentinel.csv", "", "t:in y:tn 40", "-9999 in 3 rows, which is taken to stand for no value"},
    {"sentinel.csv", "--numbers y", "t:in y:tn 40"},
    {"sentinel.csv", "--missing -9999", "t:in y:tn 40"},
    {"stars.csv", "--missing '***'", "Year:in Jan:in Dec:tn 40", "line 1 is above the table"},
    {"geoeas.dat", "", "X location:in Y location:in Grade:tn 40"},
    {"weka.arff", "--inputs maker,x", "maker:it3 x:in y:tn 40"},
    {"row-names.txt", "", ":un x:in y:tn 40", "taken as an index"},
    {"three-headers.csv", "--target Close", "Date:id Close:tn Volume:in 40", "part of the header"},
    {"trailing-flag.txt", "--inputs 1 --target 2", ":in :tn 40"},
    {"no-break-space.csv", "", "city:it2 y:tn 8"},
    {"no-final-newline.csv", "--encoding windows-1258 --target y", "y:tn k:it3 4"},
    {"% from MATLAB\n% a b\n1 2\n% more\n3 4\n", "", "a:in b:tn 2"},
    {"%CPU,y\n1,2\n3,4\n", "", "%CPU:in y:tn 2"},
    {"a,b\n-,-\n1,2\n3,4\n", "", "a:in b:tn 2", "line 2 has no values"},
    {"Title,Jobless\nUnit,%\nIssued,2024-03-12\nBase,100\nNotes,\n1971,4.1\n1972,4.3\n1973,3.7\n", "",
     ":in :tn 3", "lines 1 to 5 are above"},
    {"# Two words.\n1 2\n3 4\n", "", ":in :tn 2"},
    {"a    b\n---- ----\n1    2\n3    4\n", "", "a:in b:tn 2"},
    {"| a | b |\n|---|--:|\n| 1 | 2 |\n| 3 | 4 |\n", "", ":un a:in b:tn :un 2"},
    {"a,b\nm,kg\n1,2\n3,4\n", "", "a:in b:tn 2", "line 2 has no values"},
    {"1,2,3\n\"open\nx,y\n1,2\n", "--skip 2", "x:in y:tn 1"},
    {"v,y\n1.2.3,1\n1.2.4,2\n1.2.3,3\n", "", "v:it2 y:tn 3", "start like numbers or dates"},
    {"t,y\n30/12/68,1\n02/01/69,2\n", "", "t:id y:tn 2", "read as from 1968 on"},
    {"t,y\n30/12/99,1\n02/01/00,2\n", "", "t:id y:tn 2"},
    {"x;y\n1;2,5\n2;-200,0\n3;n.d.\n", "--missing -200,N.D.", "x:in y:tn 3"},
    {"@RELATION r\n@ATTRIBUTE 'a b' {1,2}\n@attribute c{'x, y',z}\n@attribute y numeric\n@DATA\n1,'x, "
     "y',?\n2,z,3\n",
     "", "a b:it2 c:it2 y:tn 2"},
    {"x,k\n1,a\n2,b\n", "", "x:in k:tt2 2"},
    {"Serial,20331\nInterval,15\nx,y\n1,2\n3,4\n5,6\n", "", "x:in y:tn 3", "2 from line 1 on look like data"},
    {"Taken at the weir\nx y z w\n1 2 3 4\n5 6 7 8\n", "", "x:in y:in z:in w:tn 2", "line 1 is above"},
    {"7,\"Weir\",XX\nx,y\n1,2\n3,4\n\nx: metres\ny: litres\n", "", "x:in y:tn 2", "lines 6 to 7 are below"},
    {"#day temp\n#d degC\n1 2\n3 4\n", "", "day:in temp:tn 2"},
    {"% Day,Temp\n1,2\n3,4\n", "", "Day:in Temp:tn 2"},
    {"Log\n\"#\",\"t\",\"End\"\n1,2.5,\n2,3.5,\n3,,Stopped\n", "--target t", "#:in t:tn End:it1 3",
     "line 1 is above"},
    {"well,date,depth,note,,\nW7,2021-03-13,127,,,,\nW7,2021-03-14,132,,,,\n", "--target depth --ignore note",
     "well:it1 date:id depth:tn note:un :un :un :un 2"},
    {"k,x,y\na,1,2,\nb,3,5,\n", "", "k:it2 x:in y:tn :un 2"},
    {"TOB1,roof,v7,\nT,h,m,v\ns,degC,%,m/s\n1,7.5,2,3\n2,1.5,4,6\n", "", "T:in h:in m:in v:tn 2",
     "line 1 is above"},
    {"# time : days\n# flux : counts\n# error : counts\n1 5 8\n2 7 5\n", "", ":in :in :tn 2"},
    {"~WELL\nSTEP.M 0.5 : step\n~A DEPTH GAMMA\n0.0 55.9\n0.5 85.2\n", "", "DEPTH:in GAMMA:tn 2",
     "lines 1 to 2 are above"},
    {"# time (days)\n# flux (counts)\n1 2\n3 5\n", "", ":in :tn 2"},
    {"# time in days\n# flux in counts\n1 2 4\n3 5 6\n", "", ":in :in :tn 2"},
    {"lat,y\nS7.5,1\nN 1.0,2\n", "", "lat:in y:tn 2", "degrees N/S"},
    {"x,y\n7,1.5\n2,-999.25\n3,2.5\n4,4\n5,3.5\n6,1.25\n", "", "x:in y:tn 6", "-999.25 in 1 row"},
    {"price,y\n0.99,2\n1.99,3\n0,2\n2.99,4\n0.99,1\n99.99,9\n99.99,8\n", "", "price:in y:tn 7"},
    {"# Columns: x y\n1 2\n3 5\n", "", "x:in y:tn 2"},
    {"# Author: Jo Doe\n1 2\n3 5\n", "", ":in :tn 2"},
    {"#day wave temp\n#d m degC\n1 MM 9.8\n2 1.9 11.7\n3 1.8 8.8\n", "--missing MM --header yes",
     "day:in wave:in temp:tn 3"},
    {"cap,smell\nflat,none\nbell,foul\nflat,foul\n", "", "cap:it2 smell:tt2 3"},
    {"x:y\n1:2\n3:5\n", "--separator :", "x:in y:tn 2"},
    {"x,y\n1,2\nx,y\n3,4\n", "", "x:in y:tn 2", "comes again among its rows, first on line 3"},
    {"x,y\n1,2\nbattery changed\n3,4\n", "", "x:in y:tn 2", "line 3 is among the rows"},
    {"x,y\n1,2\n3,4\nTotal,6\n", "", "x:in y:tn 2", "line 4 looks like data"},
    {"k,y\na,2\nb,3\na,2\nb,3\na,2\nall,12\n", "", "k:it2 y:tn 5",
     "1 row of totals or averages, from line 7"},
    {"k,x,y\nTotal,10,22\na,1,2\na,3,7\na Total,4,9\nb,2,5\nb,4,8\nb Total,6,13\nMean,2.5,5.5\n", "",
     "k:it2 x:in y:tn 4", "4 rows of totals"},
    {"x,y\n1,2\n3,3\n2,2\n5,3\n4,2\n15,12\n", "", "x:in y:tn 5", "row of totals"},
    {"k,y\naverage,2.5\ngood,3\naverage,7\npoor,1\naverage,4.5\nTotal,9\nTotal,6\n", "", "k:it4 y:tn 7"},
    {"dose,y\n1,2\n2,3\n5,2\n1,4\n2,1\n200,9\n200,8\n200,7\n", "", "dose:in y:tn 8"},
    {"lon,y\n7\u00b030'W,1\n1\u00b0E,2\n", "", "lon:in y:tn 2", "degrees E/W"},
    {"dose,y\n5mg,1\n10mg,2\n5mg,3\n", "", "dose:it2 y:tn 3", "start like numbers"},
    {"x,y\n1,2\n3,4\n5,6\n7\n", "", "x:in y:tn 3", "line 5 looks like data"},
    {"k,2018,2019\na,1.5,2.5\nb,3.5,4.5\na,1,2\n", "", "k:it2 2018:in 2019:tn 3", "years or a count"},
    {",y\n2021-04-08,1\n2021-04-09,2\n", "", ":id y:tn 2"},
    {"x y\n1 2.5*\n2 3.5#\n3 4.5\n", "", "x:in y:tn 3", "marks in 2 rows, as in \"2.5*\""},
    {"a b c\n1 -22**** \n2 -14 -11\n3 -14 -12\n", "", "a:in b:in c:tn 3", "marks alone is missing"},
    {"t sun\n1 ---\n2 ---\n3 ---\n4 61.2\n5 99.0# provisional\n", "", "t:in sun:tn 5",
     "marks in 4 rows, as in \"---\""},
    {"k,y\n-,1\n+,2\n-,3\n", "", "k:it2 y:tn 3", "start like numbers"},
    {"a b c\n5 162 60\n2 110 60\n12 101 101\n12 105 37\n", "", "a:in b:in c:tn 4"},
    {"k,y\n#ff0000,1\n#00ff00,2\n,3\n#ff0000,4\n", "", "k:it2 y:tn 4"},
    {"k y\nred NA\ngreen NA\nred NA\nblue 4.5\nred 2.5\n", "", "k:it3 y:tn 5"},
    {"k,y\nA1,1\nB7,2\n\n12,3\nA1,4\nB7,5\n", "--categorical k", "k:it3 y:tn 5"},
    {"k,y\nZ\u00fcrich,1\nZu\u0308rich,2\nBern,3\n", "", "k:it2 y:tn 3"},
    {"k,y\nStra\u00dfe,1\nSTRASSE,2\n\uff21,3\na,4\n\u03bf\u03b4\u03cc\u03c2,5\n\u039f\u0394\u038c\u03a3,6\n",
     "", "k:it3 y:tn 6"},
    {"d,y\n2006364,1\n2006365,2\n2007001,3\n", "--dates d", "d:id y:tn 3"},
    {"x,y\n7,1.5\n2,99\n3,2.5\n4,99\n5,3.5\n6,1.25\n1,2\n", "", "x:in y:tn 7",
     "99 in 2 rows, which is taken"},
    {"site,lat,lon,zone\nweir,45.5,8.25,A\nx,y,,\n1,2,,\n3,4,,\n5,6,,\n", "", "x:in y:tn :un :un 3",
     "lines 1 to 2 are above"},
    {"site,lat,owner,zone\nweir,45.5,town,A\nx,y,z,w\n1,2,3,4\n3,4,5,6\n5,6,7,9\n", "",
     "x:in y:in z:in w:tn 3", "lines 1 to 2 are above"},
    {"code day ppm\n\nA 7 4 1.5\nA 9 6 2.5\nB 8 4 3.5\n", "", ":it2 :in :in :tn 3", "line 1 is above"},
    {"1950 1952\n1950 1 2 3 4\n1951 5 6 7 8\n1952 9 1 2 3\n", "", ":in :in :in :in :tn 3",
     "line 1 looks like data"},
    {"x,MM,y\n1,MM,2\n3,1.5,4\n2,MM,5\n6,MM,1\n5,2.5,3\n7,MM,2\n4,0.5,6\n", "--missing 'MM'",
     "x:in MM:in y:tn 7"},
    {"x\ty\n1\t2.5 p\n2\t3.5\n3\t4.5E\n4\t1\n5\t: c\n6\t2\n7\t6 (r)\n8\t3\n9\t4\n", "", "x:in y:tn 9",
     "marks in 4 rows, as in \"2.5 p\""},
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

static const char *fit(const char *table, const char *flags) {
    json_of(run("acgp fit %s %s -o %s --json", path_of(table), flags, scratch_path("model")));
    return scratch_path("model");
}

TEST(identifiers_do_not_flatten_the_predictions) {
    cJSON *out = json_of(run("acgp predict %s " TABLES "/id-column-new.csv --keep id --json",
                             fit("id-column.csv", "--kernel matern32")));
    ck_assert(fabs(element(out, "mean", 0) - 11.43) < 0.05 && fabs(element(out, "mean", 1) - 7.12) < 0.05);
    ck_assert_str_eq(cJSON_GetObjectItem(cJSON_GetObjectItem(out, "kept"), "id")->child->valuestring, "S100");
    CONTAINS(run("(echo id,x,y; seq 5000 | sed 's/.*/user&,&.5,1/') | acgp columns -").out, "unused");
}

TEST(a_model_remembers_its_dotted_times) {
    const char *model = fit("dotted-time.csv", "--no-optimize");
    ck_assert_str_eq(run("printf 'Time\\n10.10.10\\n' | acgp predict %s -", model).out,
                     run("printf 'Time\\n10:10:10\\n' | acgp predict %s -", model).out);
}

/* Each later file has the training file's two good rows, in a form that needs the flag or else in a plain
 * one. */
static const char *const memories[][3] = {
    {"x,y\n1,2\n3,5\n4,gone\n", "--missing gone", "x,y\n1,2\n7,gone\n3,5\n"},
    {"x;y\n1000;2\n3;5\n", "--decimal comma", "x;y\n1.000;2\n3;5\n"},
    {"t,y\n2020-03-04,2\n2020-07-01,5\n", "--date-order mdy", "t,y\n03/04/2020,2\n07/01/2020,5\n"},
    {"k,y\n\xb3,2\nb,5\n", "--encoding windows-1250", "k,y\n\u0142,2\nb,5\n"},
    {"k,y\n\xb3,2\nb,5\n", "--encoding windows-1250", "k,y\n\xb3,2\nb,5\n"},
    {"a,b,c\n1,2\n3,5\n", "--skip 1", "a,b,c\n1,2\n3,5\n"},
    {"7,3,9\n1,4,2\n3,1,5\n", "--header yes", "7,3,9\n1,4,2\n3,1,5\n"},
    {"7,3,9\n1,7,2\n3,1,5\n", "--header yes", "1,7,2\n3,1,5\n"},
    {"a,b,c\n1,2\n3,5\n", "--skip 1", "1,2\n3,5\n"}};

LOOP_TEST(a_model_remembers_its_flags, COUNT(memories)) {
    const char *model = fit(memories[_i][0], text("%s --no-optimize --noise 1e-9", memories[_i][1]));
    cJSON *out = json_of(run("acgp score %s %s --json", model, write_text("later", memories[_i][2])));
    CLOSE(number(out, "rows"), 2, 0);
    NEAR(number(out, "rmse"), 0, 1e-6);
}

TEST(periods_have_units) {
    const char *flags = "--kernel 'rbf*periodic(period=%s,columns=month)+se'";
    outcome good = run("acgp fit " TABLES "/monthly.csv %.30s1y%s -o %s --json", flags, flags + 32,
                       scratch_path("model"));
    outcome plain =
        run("acgp fit " TABLES "/monthly.csv %.30s1y%s -o /dev/null --json --priors none", flags, flags + 32);
    ck_assert(number(json_of(plain), "lml") > -133 && !*plain.err && !*good.err);
    CLOSE(number(cJSON_GetObjectItem(json_of(good), "verdict"), "rmse"),
          number(cJSON_GetObjectItem(json_of(plain), "verdict"), "rmse"), 1e-2); /* the first is of draws */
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
    CLOSE(number(json_of(run("acgp lml " TABLES "/stars.csv --json")), "rows"), 39, 0);
    CLOSE(number(json_of(run("acgp lml " TABLES "/sentinel.csv --missing -9999 --json")), "rows"), 37, 0);
    CONTAINS(run("acgp lml " TABLES "/trailing-flag.txt").err, "those words were dropped");
    const char *model = fit("trailing-flag.txt", "--inputs 1 --target 2");
    CLOSE(number(json_of(run("acgp score %s " TABLES "/trailing-flag.txt --json", model)), "rows"), 40, 0);
    CONTAINS(run("printf 'a,b,c\\n1,2,3\\n1,2,5,3\\n4,5,6\\n' | acgp lml - --inputs a --target c").err,
             "line 3 has 4 fields");
    const char *titled = write_text("titled", "a,b\n1,2,3\n4,5,6\n");
    CONTAINS(run("acgp lml %s", titled).err, "say --skip 1");
    CLOSE(number(json_of(run("acgp lml %s --skip 1 --json", titled)), "rows"), 2, 0);
}

TEST(a_header_of_codes_is_asked_about) {
    const char *rows = "seq 30 | awk '{ print $1 / 7, $1 % 4, $1 % 9 }'";
    CONTAINS(run("(echo 9425 2018 3; %s) | acgp columns -", rows).err,
             "error: standard input: line 1 is far from the other rows in 2 columns");
    ck_assert_str_eq(
        outline(json_of(run("(echo 9425 2018 3; %s) | acgp columns - --header no --json", rows))),
        ":in :in :tn 31");
    outcome told = run("(echo 9425 2018 3; %s) | acgp columns - --header yes --json", rows);
    ck_assert_str_eq(outline(json_of(told)), "9425:in 2018:in 3:tn 30");
    ck_assert_str_eq(run("(echo 9425 2 3; %s) | acgp columns -", rows).err, "");
}

/* `offer` is NULL where no flag would help. */
static const struct {
    const char *table, *cause, *offer;
} refusals[] = {
    {"x,y\n1,2\n3,gone\n5,6\n7,lost\n9,1\n", "line 3", "--missing 'gone,lost'"},
    {"x,y\n1,2\n3,gone\n5,6\n7,8,9\n9,1\n", "line 3"},
    {"x,y\n1,2\n3,4.5k\n5,6\n", "\"4.5k\" in column \"y\""},
    {"x,y\n1,2\n3,4.5 W\n5,6\n", "\"4.5 W\" in column \"y\""},
    {"x,y\n1,2\n3,about 4\n5,6\n", "\"about 4\" in column \"y\""},
    {"x,y\n1,2\n3,4\n5,6\n\nu,v\n7,8\n9,1\n2,3\n", "two tables, from line 2 to 4 and from line 7 to 9",
     "--max-rows 3 or --skip 4"},
    {"x,y\n1,2\n3,4\nnil,1\nnil,2\nnil,3\nnil,4\nnil,5\n5,6\n7,1\n2,2\n", "line 4: \"nil\"",
     "--missing 'nil'"},
    {"x,y\n7,1.5\n2,-9.99e-29\n3,2.5\n4,4\n5,3.5\n6,1.25\n", "may stand for no value",
     "--missing '-9.99e-29' or --numbers 'y'"},
    {"x,MM,y\n1,MM,2\n3,1.5,4\n2,MM,5\n6,MM,1\n5,2.5,3\n7,MM,2\n4,0.5,6\n", "as its other values are",
     "--missing 'MM' or --ignore 'MM'"},
    {"d,y\n2006364,1\n2006365,2\n2007001,3\n", "may be dates", "--dates 'd' or --numbers 'd'"},
    {"x,y\n1,2\n3,3\n2,2\n5,3\n4,2\n6,12\n", "line 7 may be a row of totals",
     "--max-rows 5 or --numbers 'y'"},
    {"plot,x,y\n1,5,1\n2,3,2\n3,8,4\n4,1,5\n5,9,7\n6,2,8\n7,7,9\n8,4,11\n9,6,12\n10,3,15\n",
     "may stand for time", "--ignore 'plot' or --numbers 'plot'"},
    {"t,y\n21.04.08,1\n21.04.19,2\n21.05.28,3\n", "or the year first",
     "--date-order dmy or --date-order mdy or --date-order ymd"},
    {"x,k\n1,a\n2,b\n3,a\n", "is text", "--likelihood bernoulli or --target 'x'"},
    {"Dear reader,\nthe table will follow\nin a week or so, we hope.\nYours\n",
     "no table: no run of lines from 1 to 4"},
    {"t,y\n01/02/2020,1\n05/03/2020,2\n", "the day or the month first",
     "--date-order dmy or --date-order mdy"},
    {"t,y\n01/02/03,1\n04/05/06,2\n", "or the year first",
     "--date-order dmy or --date-order mdy or --date-order ymd"},
};

LOOP_TEST(only_flags_that_work_are_offered, COUNT(refusals)) {
    const char *path = path_of(refusals[_i].table), *offer = refusals[_i].offer;
    outcome refused = run("acgp lml %s", path);
    const char *error = strstr(refused.err, "error: ");
    ck_assert(refused.status == 1 && error);
    CONTAINS(error, refusals[_i].cause);
    ck_assert_str_eq(strstr(error, "--") ? strstr(error, "--") : "", offer ? text("%s\n", offer) : "");
    for (const char *end; offer; offer = end ? end + 4 : NULL) {
        end = strstr(offer, " or ");
        json_of(run("acgp lml %s %.*s --json", path, end ? (int)(end - offer) : 99, offer));
    }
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

TEST(kept_control_codes_reach_only_a_file) {
    const char *model =
                   fit("t,\033[2Jx,y\n2020-01-01,1,1\n2020-01-02,5,2\n2020-01-03,2,4\n", "--no-optimize"),
               *points = write_text("new", "t,\033[2Jx,note\n2020-01-04,1,a\033]0;b\a\n");
    const char *piped = run("acgp predict %s %s --keep all | cat", model, points).out;
    CONTAINS(piped, "t,\\u001b[2Jx,note,mean,std\n2020-01-04,1,\"a\\u001b]0;b\\u0007\",");
    CONTAINS(run("acgp predict %s --ahead 1", model).err, "the future of \"?[2Jx\"");
    run("acgp predict %s %s --keep note -o %s", model, points, scratch_path("out"));
    CONTAINS(read_bytes(scratch_path("out"), NULL), "a\033]0;b\a");
}

/* Its columns are what that release took them for. */
LOOP_TEST(a_released_model_reads_as_it_was_trained, 6) {
    static const char *const tables[] = {"comment-above.dat", "id-column.csv",   "month-name.csv",
                                         "dotted-time.csv",   "time-ranges.csv", "no-break-space.csv"};
    const char *stem = text("released/880f9ba/tables/%s", tables[_i]);
    cJSON *expected = parse_json(read_bytes(text("%s.json", stem), NULL));
    cJSON *got = json_of(run("acgp score %s.acgp " TABLES "/%s --json", stem, tables[_i]));
    CLOSE(number(got, "rmse"), number(expected, "rmse"), 1e-8);
}

/* The release took each of these for a level of its own, and its rows have the targets 1, 2, 3 and 4. */
TEST(saved_levels_are_normalised_and_stay_apart) {
    outcome found = run("printf 'k\\nMASSE\\nMa\u00dfe\\nSTRASSE\\nfin\\n' | acgp predict "
                        "released/844d42c/levels.acgp - --json");
    for (int i = 0; i < 4; i++)
        NEAR(element(json_of(found), "mean", i), i + 1, 1e-3);
    ck_assert_str_eq(found.err, "");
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
