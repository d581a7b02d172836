/* The model file: what every release must open, and what none may. */
#include "oracle.h"

#include <zlib.h>

#define FIXTURE DATA_DIR "/version-1.acgp"

/* The fixture is "acgp fit version-1.csv --no-optimize --kernel 'se(lengthscale=1.5,variance=1.25)' --noise
 * 0.1
 * --noise-column spread". It must never be written again. */
TEST(a_version_1_file_opens_whole) {
    double x[] = {0.5, 0, 1, 1.5, 1, 0, -1, 0, 1, 2, 1, 0}, y[] = {1, -0.5, 0.25, 2},
           noise[] = {0.1, 0, 0.2, 0.05}, mean, variance;
    oracle_predict(oracle_kernels[0].function, (sample){4, 3, x, y, noise}, 0.1,
                   (sample){1, 3, (double[]){0.75, 1, 0}}, &mean, &variance);
    cJSON *out =
        json_of(run("printf 'Spread,Colour,X\\n0.5,BLUE,0.75\\n' | acgp predict " FIXTURE " - --json"));
    CLOSE(element(out, "mean", 0), mean, 1e-12);
    CLOSE(element(out, "std", 0), sqrt(variance + 0.6), 1e-12);
    out = json_of(run("acgp show " FIXTURE " --json"));
    CLOSE(number(out, "lml"), oracle_lml(oracle_kernels[0].function, (sample){4, 3, x, y, noise}, 0.1),
          1e-12);
    ck_assert_str_eq(cJSON_GetArrayItem(cJSON_GetObjectItem(out, "inputs"), 2)->valuestring, "colour=red");
}

TEST(every_truncation_and_every_changed_byte_is_refused) {
    size_t size;
    char *bytes = read_bytes(FIXTURE, &size);
    acgp_model *model;
    for (size_t at = 1; at < size; at++) {
        FAILS(acgp_model_from_bytes(context, bytes, at, &model), ACGP_ERROR_FORMAT, "truncated");
        bytes[at] ^= 0x10;
        ck_assert(acgp_model_from_bytes(context, bytes, size, &model) == ACGP_ERROR_FORMAT && !model);
        bytes[at] ^= 0x10;
    }
    FAILS(acgp_model_load(context, write_bytes("long", bytes, size + 1), &model), ACGP_ERROR_FORMAT,
          "damaged");
    FAILS(acgp_model_load(context, write_bytes("short", bytes, size - 9), &model), ACGP_ERROR_FORMAT,
          "truncated");
    FAILS(acgp_model_load(context, write_text("empty", ""), &model), ACGP_ERROR_FORMAT,
          "not a libacgp model");
    FAILS(acgp_model_load(context, "/", &model), ACGP_ERROR_IO, "directory");
    bytes[8] = 5;
    FAILS(acgp_model_from_bytes(context, bytes, size, &model), ACGP_ERROR_FORMAT, "upgrade");
}

static void seal(char *bytes, size_t size) {
    unsigned long checksum = crc32_z(0, (unsigned char *)bytes, size - 8);
    for (int i = 0; i < 4; i++)
        bytes[size - 8 + i] = (char)(checksum >> 8 * i);
}

/* Saving it gives the fixture's own bytes, but for the version and the checksum. */
static void check_saved_as(const acgp_model *model, const char *fixture) {
    size_t size, saved_size;
    char *expected = read_bytes(fixture, &size);
    expected[8] = 4;
    seal(expected, size);
    OK(acgp_model_save(model, scratch_path("model")));
    const char *saved = read_bytes(scratch_path("model"), &saved_size);
    ck_assert_uint_eq(saved_size, size);
    ck_assert_mem_eq(saved, expected, size);
}

/* The fixture is that of version 1 with one note. It must never be written again. */
TEST(a_version_2_file_opens_whole) {
    size_t size, plain_size;
    char *bytes = read_bytes(DATA_DIR "/version-2.acgp", &size);
    read_bytes(FIXTURE, &plain_size);
    acgp_model *model;
    OK(acgp_model_from_bytes(context, bytes, size, &model));
    ck_assert(acgp_model_note(keep_model(model), "target_scale") == 2.5 &&
              isnan(acgp_model_note(model, "other")));
    FAILS(acgp_model_set_note(model, "two\nlines", 1), ACGP_ERROR_ARGUMENT, "printable");
    check_saved_as(model, DATA_DIR "/version-2.acgp");
    OK(acgp_model_set_note(model, "target_scale", NAN));
    check_saved_as(model, FIXTURE);
    bytes[plain_size] = 'v'; /* in the section's name */
    seal(bytes, size);
    FAILS(acgp_model_from_bytes(context, bytes, size, &model), ACGP_ERROR_FORMAT,
          "\"votes\", which this libacgp does not read");
}

/* The fixture must never be written again. It has more neighbours than rows, and so predicts as version 1's
 * does. */
TEST(a_version_2_file_of_neighbours_opens_whole) {
    size_t size;
    char *bytes = read_bytes(DATA_DIR "/version-2-neighbours.acgp", &size);
    acgp_model *model, *exact;
    OK(acgp_model_from_bytes(context, bytes, size, &model));
    OK(acgp_model_load(context, FIXTURE, &exact));
    ck_assert_int_eq(acgp_model_describe(keep_model(model))->neighbours, 200);
    acgp_data *points = data_of(make_sample(3, acgp_model_describe(keep_model(exact))->inputs, 1));
    for (int i = 0; i < 6; i++)
        CLOSE(predictions(model, points)[i], predictions(exact, points)[i], 1e-9);
    check_saved_as(model, DATA_DIR "/version-2-neighbours.acgp");
}

/* The fixture must never be written again. It has the rows and the parameters that are made here. */
TEST(a_version_2_file_of_iterations_opens_whole) {
    size_t size;
    char *bytes = read_bytes(DATA_DIR "/version-2-iterations.acgp", &size);
    acgp_model *model;
    OK(acgp_model_from_bytes(context, bytes, size, &model));
    const acgp_model_info *info = acgp_model_describe(keep_model(model));
    ck_assert(info->method == ACGP_METHOD_ITERATIVE && info->head_rank > 0 && info->rows == 300);
    sample rows = {300, 1, doubles(300), doubles(300)};
    for (int i = 0; i < 300; i++)
        rows.y[i] = (rows.x[i] = i / 100.0) + i % 7 - 3;
    acgp_data *points = data_of(make_sample(3, 1, 1));
    const double *expected =
        predictions(conditioned(prior_of("se(lengthscale=4,variance=1)", 4), data_of(rows)), points);
    for (int i = 0; i < 6; i++)
        CLOSE(predictions(model, points)[i], expected[i], 0.01);
    check_saved_as(model, DATA_DIR "/version-2-iterations.acgp");
}

/* The fixture must never be written again. It has version 1's x, y and parameters, and 2 y + 1 as a second
 * target. */
TEST(a_version_2_file_of_two_targets_opens_whole) {
    double x[] = {0.5, 1.5, -1, 2}, y[] = {1, -0.5, 0.25, 2}, mean, variance, got[2][2];
    sample at = {1, 1, (double[]){0.75}};
    oracle_predict(oracle_kernels[0].function, (sample){4, 1, x, y}, 0.1, at, &mean, &variance);
    acgp_model *model;
    OK(acgp_model_load(context, DATA_DIR "/version-2-targets.acgp", &model));
    OK(acgp_predict_targets(keep_model(model), data_of(at), ACGP_HOST, got[0], got[1], NULL));
    CLOSE(got[0][0], mean, 1e-12);
    CLOSE(got[0][1], 2 * mean + 1, 1e-12);
    CLOSE(got[1][1], 4 * variance, 1e-12);
}

/* The scores are those that each had when it was saved. */
LOOP_TEST(version_3_opens_whole, 2) {
    const cJSON *scores = json_of(run("acgp score %s/version-3-%s.acgp %s/version-3.csv --json", DATA_DIR,
                                      _i ? "noise" : "counts", DATA_DIR));
    CLOSE(number(scores, "nlpd"), _i ? 2.65602999532 : 2.31135733, 1e-8);
    CLOSE(number(scores, "rows"), _i ? 28 : 30, 0);
}

TEST(nonsense_with_a_right_checksum_is_refused) {
    size_t size;
    char *bytes = read_bytes(FIXTURE, &size);
    acgp_model *model;
    bytes[24]++; /* the count of inputs */
    seal(bytes, size);
    FAILS(acgp_model_from_bytes(context, bytes, size, &model), ACGP_ERROR_FORMAT, "make no sense");
}

TEST(means_need_no_factor_after_a_load) {
    sample s = make_sample(1200, 1, 1);
    acgp_model *model = conditioned(prior_of("se", 0.1), data_of(s));
    s.rows = 3;
    double *expected = predictions(model, data_of(s)), mean[3];
    OK(acgp_model_save(model, scratch_path("model")));
    context = new_context();
    OK(acgp_context_set_memory_limit(context, 1 << 20));
    OK(acgp_model_load(context, scratch_path("model"), &model));
    OK(acgp_predict(keep_model(model), data_of(s), ACGP_HOST, mean, NULL, NULL));
    ck_assert_mem_eq(mean, expected, sizeof mean);
    FAILS(acgp_predict(model, data_of(s), ACGP_HOST, NULL, mean, NULL), ACGP_ERROR_MEMORY, "memory");
}

static double flat(void *user, const double *x, int inputs) {
    (void)user, (void)x, (void)inputs;
    return 1;
}

TEST(what_a_file_cannot_hold_is_not_dropped_silently) {
    acgp_prior *prior = prior_of("se", 0.1);
    OK(acgp_prior_set_mean_function(prior, flat, NULL));
    FAILS(acgp_model_save(conditioned(prior, data_of(make_sample(5, 1, 1))), scratch_path("model")),
          ACGP_ERROR_ARGUMENT, "mean function");
}

static const char *mode_of(const char *path) {
    return run("stat -c %%a %s", path).out;
}

/* The first is over no file, and the others over one that anyone may read. */
LOOP_TEST(a_model_is_no_more_readable_than_its_table, 4) {
    const char *mode = (const char *[]){"600", "600", "640", "644"}[_i], *path = scratch_path("private"),
               *table = write_text("table", "x,y\n1,2\n3,5\n"), *copy = scratch_path("copy");
    run("umask 022; rm -f %s; [ %d = 0 ] || touch %s; chmod %s %s; acgp fit %s -o %s", path, _i, path, mode,
        table, table, path);
    ck_assert_str_eq(mode_of(path), text("%s\n", mode));
    acgp_model *model;
    OK(acgp_model_load(context, path, &model));
    run("touch %s; chmod 644 %s", copy, copy);
    OK(acgp_model_save(keep_model(model), copy));
    ck_assert_str_eq(mode_of(copy), text("%s\n", mode));
    run("cat %s | acgp fit - -o %s; rm %s", table, path, table);
    ck_assert_str_eq(mode_of(path), "600\n");
}
