/* Files as people have them: the same values as from a clean file, or a refusal that says why. */
#include "support.h"

#include "base/random.h"
#include "base/text.h"
#include "gp/data.h"
#include "tools/table/cell.h"

#include <sys/mman.h>
#include <unistd.h>

/* The inputs, the target and the noise of every row, in columns. */
static double *values_of(const acgp_data *data) {
    double *columns = doubles(data->rows * (data->inputs + 2));
    data_read(data, shuffle_make(data->rows, 0, false), 0, data->rows, columns, &(fault){0});
    return columns;
}

/* x; the time; city=köln, city=none; y */
static const double clean[] = {1234.5, -2, 0.25, 1349168400, 1350345600, 1357088430, 1, 0,
                               1,      0,  1,    0,          1,          2.5,        -3};

static const char *const forms[] = {
    "x,time,city,y\n1234.5,2012-10-02 09:00:00,Köln,1\n-2,2012-10-16,None,2.5\n0.25,2013-01-02 "
    "01:00:30,Köln,-3\n",
    "1234.5,2012-10-02T09:00Z,köln,1\r-2,2012/10/16,NONE,2.5\r.25,2013-01-02T03:00:30+02:00,KÖLN,-3",
    "\xef\xbb\xbfx;time;city;y\r\n1.234,5;02.10.2012 09:00;Köln;1\r\n-2;16.10.2012;None;2,5\r\n0,25;2.1.2013 "
    "1:00:30;Köln;-3\r\n",
    "x\ttime\tcity\ty\n1 234,5\t2/10/2012 9:00\t Köln \t1\n\u22122\t16/10/2012\tNone\t2,5\n0,25\t2/1/2013 "
    "01:00:30\tKöln\t-3\n",
    "\"x\",\"time\",\"ci\nty\",\"y\"\n\"1,234.5\",\"10/2/2012 9:00 "
    "AM\",\"Köln\",1\n(2),10/16/2012,None,+2.5\n25%,1/2/13 1:00:30 am,Köln,-3e0\n",
    "x   time city  y\n  1234.5 2012-10-02T09:00 Köln\t1\n -2 2012-10-16 None 2.5\n 2.5D-1 \"2013-01-02 "
    "01:00:30\" Köln -3 \n",
    "Report, third quarter\n,,,\nUnits,,,\n# a \"comment\nx, time, city, y\n\n$1234.5, 2 Oct 2012 09:00, "
    "Köln, 1\n#1,2,3,4\n,,,\n-2, 16-Oct-2012, None, 2.5\n0.25,\"Jan 2, 2013 01:00:30\", Köln, -3\n\n",
    "sep=|\nx|time|city|y|\n1234.5|2012-10-02 "
    "09:00|Köln|1|\n7|NA|Köln|1|\n-2|2012-10-16|None|2.5|\n0.25|2013-01-02 "
    "01:00:30|Köln|-3|\n8|2013-01-02|Köln||\n",
    ",x,time,city,y\n0,1234.5,2012-10-02 09:00,Köln,1\n1,-2,2012-10-16,None,2.5\n2,0.25,2013-01-02 "
    "01:00:30,Köln,-3\n",
};

static void check_clean(const char *path) {
    acgp_data *data = data_from_file(path);
    ck_assert_msg(data->rows == 3 && data->inputs == 4, "%d rows of %d inputs", (int)data->rows,
                  data->inputs);
    double *got = values_of(data);
    for (int i = 0; i < COUNT(clean); i++)
        CLOSE(got[i], clean[i], 0);
}

LOOP_TEST(every_form_gives_the_clean_values, COUNT(forms)) {
    check_clean(write_text("table", forms[_i]));
}

LOOP_TEST(so_does_every_encoding_with_a_byte_order_mark, 5) {
    const char *const encodings[] = {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE", "UTF-16LE | gzip"};
    run("cat %s | iconv -f UTF-8 -t %s >%s", write_text("table", text("\ufeff%s", forms[0])), encodings[_i],
        scratch_path("encoded"));
    check_clean(scratch_path("encoded"));
}

LOOP_TEST(any_other_encoding_has_to_be_named, 3) {
    const char *name = (const char *[]){"windows-1250", "UTF-16LE", "UTF-16BE"}[_i],
               *path = scratch_path("encoded"),
               *plain = write_text("table", "k,y\na,1\n\u0141\u00f3d\u017a,2\n");
    run("iconv -f UTF-8 -t %s %s >%s", name, plain, path);
    outcome refused = run("acgp columns %s", path);
    ck_assert_int_eq(refused.status, 1);
    CONTAINS(refused.err,
             _i ? text("or say --encoding %s\n", name)
                : "line 3 is not UTF-8; save the file as UTF-8, or name its encoding with --encoding");
    ck_assert_str_eq(run("acgp columns %s --encoding %s", path, name).out, run("acgp columns %s", plain).out);
    CONTAINS(run("acgp columns %s --encoding ascii", plain).err, "line 3 is not valid in its encoding");
}

/* The clean table's inputs. A model of a copy of them then reads the file. */
TEST(a_frame_is_encoded_as_its_file) {
    const acgp_frame_column columns[] = {
        {"x", ACGP_INPUT_NUMBER, clean},
        {"time", ACGP_INPUT_LEVEL, (double[]){0, 1, 2},
         (const char *[]){"2/10/2012 9:00", " 16/10/2012", "2/1/2013 1:00:30"}, 3},
        {"city", ACGP_INPUT_LEVEL, (double[]){1, 0, 1}, (const char *[]){"None", "K\u00d6LN"}, 2}};
    acgp_reader *reader;
    acgp_data *frame, *points;
    double x[12], y[] = {1, 2.5, -3};
    OK(acgp_reader_create(context, &reader));
    OK(acgp_reader_read_frame(reader, 3, 3, columns, NULL, &frame));
    OK(acgp_data_copy(frame, x, NULL, NULL));
    for (int i = 0; i < 12; i++)
        CLOSE(x[i], clean[i % 4 * 3 + i / 4], 0);
    char bytes[1024];
    size_t size = sizeof bytes;
    acgp_data *copy = data_of((sample){3, 4, x, y});
    OK(acgp_data_description(frame, bytes, &size));
    FAILS(acgp_data_set_description(copy, bytes, size - 1), ACGP_ERROR_ARGUMENT, "no description");
    OK(acgp_data_set_description(copy, bytes, size));
    acgp_model *model = conditioned(prior_of("se", 0.1), copy);
    OK(acgp_reader_read_for_model(reader, write_text("later", "city,time,x\nnone,3/4/2013,7\n"), model, 0,
                                  &points));
    OK(acgp_data_copy(points, x, NULL, NULL));
    ck_assert(x[0] == 7 && x[1] == 1364947200 && x[2] == 0 && x[3] == 1); /* 3 April */
    acgp_data_destroy(points);
    acgp_data_destroy(frame);
    FAILS(acgp_reader_read_frame(reader, 3, 1, &(acgp_frame_column){"k", ACGP_INPUT_LEVEL, y}, NULL, &frame),
          ACGP_ERROR_ARGUMENT, "past its texts");
    acgp_reader_destroy(reader);
}

/* Each is refused with these words; where there is a flag, it makes the file mean the same as `plain`. */
static const struct {
    const char *table, *words, *flag, *plain;
} refusals[] = {
    {"x;y\n1,234;1\n2,500;2\n", "--decimal point or --decimal comma", "--decimal comma", "1.234,1\n2.5,2\n"},
    {"x;y\n1.234;1\n987;2\n", "\"1.234\" has a decimal mark or a thousands", "--decimal comma",
     "1234,1\n987,2\n"},
    {"x,y\n\"1,234\",1\n5,2\n", "line 2: nothing in column \"x\"", "--decimal point", "1234,1\n5,2\n"},
    {"t,y\n03/04/2020,1\n05/04/2020,2\n", "--date-order", "--date-order dmy", "2020-04-03,1\n2020-04-05,2\n"},
    {"t,y\n13/04/2020,1\n04/13/2020,2\n",
     "line 3: \"04/13/2020\" in column \"t\" cannot be read with the day first, as line 2"},
    {"x;y\n1,5;1\n2.5;2\n", "line 3"},
    {"t,y\n2020-02-28,1\n2020-02-29,1\n2020-02-30,2\n",
     "line 4: \"2020-02-30\" in column \"t\" is not a date"},
    {"x,z,y\n1,1,1\n2,oops,2\n3,3,5\n", "line 3: \"oops\" in column \"z\"", "--ignore z", "1,1\n2,2\n3,5\n"},
    {"1,oops,1\n2,2,2\n3,3,3\n", "line 1 has both words and numbers", "--header yes", "2,2,2\n3,3,3\n"},
    {"x,y\n1,None\n2,2\n3,3\n", "\"None\""},
    {"x,y\n1,2\n1e999,3\n4,5\n", "line 3"},
    {"x,y\n1,a\n2,b\n", "the target, column \"y\", is text", "--target X", "1,0,1\n0,1,2\n"},
    {"1,2\n1,2,3\n4,5,6\n7,8,9\n", "line 1 has 2 fields"},
    {"a,b\n1,2,3\n4,5,6\n", "line 1 has 2 fields"},
    {"x,y\n1,2\n\"3,4\n5,6\n", "line 3 opens a quote"},
    {"x,z,y\n1,,2\n3,,4\n", "column \"z\" has no values", "--ignore 2", "1,2\n3,4\n"},
    {"x,y\n", "no rows"},
    {"", "no rows"},
    {"1\n2\n", "no input beside the target"},
    {"PK\3\4", "spreadsheet"},
};

LOOP_TEST(what_is_ambiguous_or_wrong_is_refused, COUNT(refusals)) {
    const char *path = write_text("table", refusals[_i].table), *model = "--lengthscale 300 --json";
    outcome refused = run("acgp lml %s", path);
    CONTAINS(refused.err, refusals[_i].words);
    ck_assert_int_eq(refused.status, 1);
    if (refusals[_i].flag)
        CLOSE(number(json_of(run("acgp lml %s %s %s", path, model, refusals[_i].flag)), "lml"),
              number(json_of(run("acgp lml %s %s", write_text("plain", refusals[_i].plain), model)), "lml"),
              0);
}

TEST(a_spreadsheet_error_is_a_missing_value_and_not_a_comment) {
    CONTAINS(run("printf '1,2\\n#DIV/0!,3\\n4,5\\n' | acgp lml -").err, "1 of 3 rows have a missing value");
}

TEST(the_whole_column_settles_its_reading) {
    const char *path = scratch_path("table");
    run("(echo 'x;t;y'; yes '1,234;03/04/2020;1' | head -n 30000; echo '0,5;04/13/2020;2') >%s", path);
    acgp_data *data = data_from_file(path);
    CLOSE(values_of(data)[0], 1.234, 0);
    CLOSE(values_of(data)[data->rows], 1583280000, 0); /* 4 March */
    CONTAINS(run("(echo x,y; yes a,1 | head -n 250; yes 1,1 | head -n 9000) | acgp lml -").err,
             "line 2: \"a\"");
}

TEST(the_fast_number_parser_rounds_like_strtod) {
    for (int i = 0; i < 20000; i++) {
        char digits[64];
        text_format(digits, sizeof digits, "%.*f", i % 13, (random_uniform(1, i) - 0.5) * pow(10, i % 9));
        readings parsed;
        if (!cell_number(digits, &parsed) || parsed.value[0] != strtod(digits, NULL))
            ck_abort_msg("%s", digits);
    }
}

static const struct {
    const char *source, *words;
} excesses[] = {
    {"(echo id,x,y; seq 5000 | sed 's/.*/user&,2,1/; p')", "say --ignore 'id'"},
    {"head -c 9000000 /dev/zero | tr '\\0' 7", "longer than"},
    {"seq -s, 70000", "more than 65536 fields"},
    {"head -c 100000000 /dev/zero | tr '\\0' '\\n' | (printf '1,2\\n3,4\\n'; cat) | gzip", "gzip bomb"},
    {"yes 1,2 | head -c 100000000 | gzip", "gzip bomb"},
    {"head -c 5000 /dev/zero", "zero byte"},
};

LOOP_TEST(input_past_the_limits_is_refused, COUNT(excesses)) {
    const char *path = scratch_path("table");
    CONTAINS(run("%s >%s; acgp lml %s", excesses[_i].source, path, path).err, excesses[_i].words);
    CONTAINS(run("cat %s | acgp lml -", path).err, excesses[_i].words);
    unlink(path);
}

static const char *fit_example(void) {
    const char *model = scratch_path("model");
    const char *table = write_text("train", "id,x,\"=k\\\x01\",day,y\n1,0.5,a,13/01/2020,1\n2,1.5,b,01/02/"
                                            "2020,2\n3,,a,02/02/2020,9\n4,2.5,None,03/02/2020,4\n");
    outcome finished = run("acgp fit %s --ignore id --no-optimize -o %s --json", table, model);
    CONTAINS(finished.err, "1 of 4 rows have a missing value");
    ck_assert_str_eq(cJSON_GetArrayItem(cJSON_GetObjectItem(json_of(finished), "inputs"), 3)->valuestring,
                     "=k\\\x01=none");
    return model;
}

LOOP_TEST(a_model_finds_its_columns_and_keeps_rows_aligned, 4) {
    static const char *const tables[] = {
        "DAY;extra;=K\\\x01;X\n01/02/2020;q; B ;1,5\n01/02/2020;q;b;NA\n01/02/2020;q;zebra;1,5\n",
        "7,1.5,b,2020-02-01,\n7,,b,2020-02-01,1\n7,1.5,zebra,2020-02-01,1\n",
        "7,1.5,b,2020-02-01\n,,,\n7,1.5,zebra,2020-02-01\n",
        "1.5,b,2020-02-01\n?,b,2020-02-01\n1.5,zebra,2020-02-01\n"};
    const char *path = fit_example();
    acgp_model *model;
    OK(acgp_model_load(context, path, &model));
    double x[] = {1.5, 0, 1, 0, 1580515200, 1.5, 0, 0, 0, 1580515200}, mean[2] = {0}, variance[2] = {0};
    OK(acgp_predict(keep_model(model), data_of((sample){2, 5, x, NULL}), ACGP_HOST, mean, NULL, variance));
    outcome finished = run("acgp predict %s %s --backend cpu", path, write_text("points", tables[_i]));
    ck_assert_str_eq(finished.out, text("mean,std\n%.17g,%.17g\n,\n%.17g,%.17g\n", mean[0], sqrt(variance[0]),
                                        mean[1], sqrt(variance[1])));
    CONTAINS(finished.err, "has not seen, such as \"zebra\"");
}

TEST(a_target_under_another_name) {
    const char *model = fit_example(),
               *table = write_text("scored", "truth,x,\"=k\\\x01\",day\n7,1,a,2020-01-01\n");
    double mean = element(json_of(run("acgp predict %s %s --target truth --json", model, table)), "mean", 0);
    CLOSE(number(json_of(run("acgp score %s %s --target truth --json", model, table)), "rmse"),
          fabs(7 - mean), 1e-12);
    CONTAINS(run("acgp score %s %s --target x", model, table).err, "one of the model's inputs");
}

TEST(a_file_that_does_not_suit_the_model) {
    const char *model = fit_example();
    CONTAINS(run("printf 'x,day\\n1,2020-01-01\\n' | acgp predict %s -", model).err,
             "there is no column \"=k\\?\"");
    CONTAINS(run("printf '1,2\\n' | acgp predict %s -", model).err, "it has 2 columns");
    CONTAINS(run("printf '1,a,2020-01-01\\n' | acgp score %s -", model).err, "lacks the target");
    ck_assert_str_eq(run("printf 'NA,a,2020-01-01\\n' | acgp predict %s -", model).out, "mean,std\n,\n");
}

TEST(a_noise_column_follows_the_standardised_target) {
    cJSON *out = json_of(run("printf 'x,v,y\\n0,4,10\\n9,8,14\\n' | acgp lml - --noise-column v "
                             "--standardize --noise 0 --lengthscale 1e-9 --json"));
    CLOSE(number(out, "lml"), -(1 / 2.0 + 1 / 3.0 + log(6)) / 2 - log(2 * M_PI), 1e-13);
}

static const char *write_npy(const char *type, bool by_column, const char *shape, const void *values,
                             size_t size) {
    char bytes[256] = "\x93NUMPY\x01\x00\x76";
    snprintf(bytes + 10, 119, "%-117s\n",
             text("{'descr': '%s', 'fortran_order': %s, 'shape': %s, }", type, by_column ? "True" : "False",
                  shape));
    memcpy(bytes + 128, values, size);
    return write_bytes("array.npy", bytes, 128 + size);
}

LOOP_TEST(npy_of_any_type_and_order, 6) {
    const struct {
        const char *type, *bytes;
        size_t size;
    } arrays[] = {
        {"<f8", "\0\0\0\0\0\0\xf0\x3f\0\0\0\0\0\0\0\x40\0\0\0\0\0\0\x08\xc0\0\0\0\0\0\0\x10\x40", 32},
        {">f4", "\x3f\x80\0\0\x40\0\0\0\xc0\x40\0\0\x40\x80\0\0", 16},
        {">i2", "\0\1\0\2\xff\xfd\0\4", 8},
    };
    const char *path =
        write_npy(arrays[_i / 2].type, _i % 2, "(2, 2)", arrays[_i / 2].bytes, arrays[_i / 2].size);
    static const double expected[2][4] = {{1, -3, 2, 4}, {1, 2, -3, 4}};
    run("gzip -c %s >%s.gz", path, path);
    double *mapped = values_of(data_from_file(path)),
           *unpacked = values_of(data_from_file(text("%s.gz", path)));
    for (int i = 0; i < 4; i++)
        ck_assert(mapped[i] == expected[_i % 2][i] && unpacked[i] == expected[_i % 2][i]);
}

TEST(npy_that_is_no_table) {
    CONTAINS(run("acgp lml %s", write_npy("<c8", false, "(1, 2)", "", 0)).err, "save float32");
    CONTAINS(run("acgp lml %s", write_npy("<f8", false, "(1, 2, 3)", "", 0)).err, "shape");
    CONTAINS(run("acgp lml %s", write_npy("<f8", false, "(4, 2)", "", 0)).err, "shorter than");
    CONTAINS(run("cat %s | acgp lml -", write_npy("<f8", false, "(99999999999999, 2)", "", 0)).err,
             "shorter than");
}

/* A sparse file of 160 GB. The page cache shows what was read. */
TEST(a_mapped_file_is_touched_only_at_the_rows_used) {
    const char *path = write_npy("<f8", false, "(10000000000, 2)", "", 0);
    const size_t size = 128 + 160000000000, window = (size_t)1 << 32;
    ck_assert_int_eq(truncate(path, (off_t)size), 0);
    const acgp_summary *s = lml_of(prior_of("se", 1), data_from_file(path), options_of(0.1, 0));
    CLOSE(s->lml, -0.5e10 * log(2 * M_PI), 1e-3);
    FILE *file = fopen(path, "rb");
    void *mapping = mmap(NULL, window, PROT_READ, MAP_SHARED, fileno(file), (off_t)window);
    size_t pages = window / sysconf(_SC_PAGESIZE), resident = 0;
    unsigned char *flags = (unsigned char *)doubles((int64_t)pages / 8);
    ck_assert_int_eq(mincore(mapping, window, flags), 0);
    for (size_t page = 0; page < pages; page++)
        resident += flags[page] & 1;
    ck_assert(s->rows_seen < 10000 && resident < (size_t)s->rows_seen / 10);
    munmap(mapping, window);
    fclose(file);
}

/* The file has t before x. */
TEST(inputs_take_the_order_in_which_they_are_named) {
    const char *model = scratch_path("model");
    cJSON *out =
        json_of(run("acgp fit " DATA_DIR "/fits/order.csv --inputs x,t --lengthscale 0.1,5 --no-optimize "
                    "--variance 1 --noise 0.01 --json -o %s",
                    model));
    CLOSE(number(out, "lml"), 11.6146, 1e-5);
    const char *by_name = run("printf 'x,t\\n0.3,2\\n' | acgp predict %s -", model).out;
    CONTAINS(by_name, "mean,std\n");
    ck_assert_str_eq(run("printf '2,0.3\\n' | acgp predict %s -", model).out, by_name);
}

TEST(a_table_without_a_whole_row_names_its_gaps) {
    CONTAINS(run("acgp fit " DATA_DIR "/fits/gaps.csv --no-fill -o /dev/null").err,
             "of the 20 rows, the most lack column \"b\" (10), column \"c\" (10);");
}

/* Each shop has three rows, but the first 1,000 rows are all of different ones. */
TEST(too_many_levels_are_given_as_the_reason) {
    outcome finished = run("awk 'BEGIN { print \"shop,x,y\"; for (i = 0; i < 3600; i++) print \"s\" i %% "
                           "1200 \"x,\" i \",\" i %% 7 }' | acgp lml -");
    CONTAINS(finished.err, "than the 1000 levels that an input may have");
    ck_assert(finished.status == 0 && !strstr(finished.err, "every row") &&
              !strstr(finished.err, "--categorical"));
}

TEST(a_list_that_is_given_twice_adds_up) {
    const char *path = write_text("table", "a,\"b, c\",d,e,y,z\n1,2,3,4,5,6\n2,4,1,7,3,9\n");
    cJSON *out =
        json_of(run("acgp fit %s --ignore a --ignore 'b, c' --categorical d --categorical e --target y "
                    "--target z --no-optimize --json -o /dev/null",
                    path));
    const char *inputs = keep(cJSON_PrintUnformatted(cJSON_GetObjectItem(out, "inputs")), free);
    ck_assert_str_eq(inputs, "[\"d=1\",\"d=3\",\"e=4\",\"e=7\"]");
    ck_assert_int_eq(cJSON_GetArraySize(cJSON_GetObjectItem(out, "targets")), 2);
}
