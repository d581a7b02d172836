/* What a GPU pipeline uses: device arrays, its own stream and its own allocator. */
#include "device.h"
#include "oracle.h"

#include <acgp/posterior.h>

TEST(the_device_is_the_one_this_run_is_about) {
    const acgp_info *info;
    OK(acgp_context_info(context, &info));
    ck_assert_str_eq(info->backend, "cuda");
    ck_assert_int_eq(strstr(info->device, "emulated") != NULL, getenv("ACGP_PLUGIN_DIR") != NULL);
}

LOOP_TEST(cuda_agrees_with_the_cpu_at_every_check, 6) {
    const int inputs[] = {1, 8, 100};
    sample s = make_sample(523, inputs[_i % 3], 1);
    const char *kernel = text("matern32(lengthscale=%g)", sqrt(s.inputs));
    acgp_options *options = options_of(1e-9, 97);
    OK(acgp_options_set_rule(options, _i < 3 ? ACGP_RULE_PAPER : ACGP_RULE_CALIBRATED));
    const acgp_result *on_device = result_of(prior_of(kernel, 0.1), device_data_of(s), options);
    context = new_context();
    OK(acgp_context_set_backend(context, ACGP_BACKEND_CPU));
    acgp_result *on_host;
    OK(acgp_lml(prior_of(kernel, 0.1), data_of(s), options, &on_host));
    CLOSE(acgp_result_summary(on_device)->lml, acgp_result_summary(on_host)->lml, 1e-10);
    ck_assert_int_gt(acgp_result_summary(on_host)->checks, 0);
    for (int i = 0; acgp_result_check(on_host, i); i++) {
        CLOSE(acgp_result_check(on_device, i)->lower, acgp_result_check(on_host, i)->lower, 1e-9);
        CLOSE(acgp_result_check(on_device, i)->upper, acgp_result_check(on_host, i)->upper, 1e-9);
    }
    acgp_result_destroy(on_host);
}

TEST(strided_floats_that_are_still_on_their_way) {
    enum { N = 150 };
    sample s = make_sample(N, 2, 2);
    static float zeros[3][N], columns[3][N];
    for (int64_t i = 0; i < N; i++) {
        s.x[2 * i] = columns[1][i] = (float)s.x[2 * i];
        s.x[2 * i + 1] = columns[0][i] = (float)s.x[2 * i + 1];
        s.y[i] = columns[2][i] = (float)s.y[i];
    }
    float *device = to_device(zeros, sizeof zeros);
    cudaStream_t stream;
    ck_assert(!cudaStreamCreate(&stream) &&
              !cudaMemcpyAsync(device, columns, sizeof columns, cudaMemcpyHostToDevice, stream));
    OK(acgp_context_set_stream(context, stream));
    acgp_data *data;
    OK(acgp_data_from_arrays(context, N, 2, &(acgp_array){device + N, 1, -N, ACGP_SINGLE, ACGP_DEVICE},
                             &(acgp_array){device + 2L * N, 1, 0, ACGP_SINGLE, ACGP_DEVICE}, NULL, &data));
    CLOSE(lml_of(prior_of(oracle_kernels[8].expression, 0.1), data, NULL)->lml,
          oracle_lml(oracle_kernels[8].function, s, 0.1), 1e-10);
    acgp_data_destroy(data);
    OK(acgp_context_set_stream(context, NULL));
    ck_assert(!cudaStreamDestroy(stream));
}

static double first_input(void *user, const double *x, int inputs) {
    (void)user, (void)inputs;
    return x[0];
}

TEST(noise_per_row_and_a_mean_function_with_device_rows) {
    sample s = make_sample(200, 2, 3);
    s.noise = doubles(s.rows);
    for (int i = 0; i < s.rows; i++)
        s.noise[i] = 0.02 * (i % 5);
    acgp_prior *prior = prior_of(oracle_kernels[1].expression, 0.1);
    OK(acgp_prior_set_mean_function(prior, first_input, NULL));
    double value = lml_of(prior, device_data_of(s), options_of(0, 64))->lml;
    for (int64_t i = 0; i < s.rows; i++)
        s.y[i] -= s.x[2 * i];
    CLOSE(value, oracle_lml(oracle_kernels[1].function, s, 0.1), 1e-10);
}

LOOP_TEST(hard_case_7_on_the_device, 3) {
    sample s = make_sample(300, 2, 4);
    s.noise = doubles(s.rows);
    *(_i == 0   ? &s.x[2L * 211]
      : _i == 1 ? &s.y[211]
                : &s.noise[211]) = _i == 0   ? INFINITY
                                   : _i == 1 ? NAN
                                             : -1;
    acgp_result *result;
    FAILS(acgp_lml(prior_of("se", 0.1), device_data_of(s), options_of(0, 64), &result), ACGP_ERROR_DATA,
          "row 212:");
}

TEST(memory_in_the_wrong_place_is_refused) {
    sample s = make_sample(10, 1, 5);
    acgp_array posing = {s.x, 1, 1, ACGP_DOUBLE, ACGP_DEVICE};
    acgp_data *data;
    acgp_result *result;
    OK(acgp_data_from_arrays(context, 10, 1, &posing, &posing, NULL, &data));
    FAILS(acgp_lml(prior_of("se", 0.1), data, NULL, &result), ACGP_ERROR_ARGUMENT, "cannot reach");
    acgp_data_destroy(data);
    OK(acgp_context_set_backend(context, ACGP_BACKEND_CPU));
    FAILS(acgp_lml(prior_of("se", 0.1), device_data_of(s), NULL, &result), ACGP_ERROR_ARGUMENT,
          "choose cuda");
}

typedef struct {
    size_t held, limit;
    int calls;
} ledger;

static void *take(void *user, size_t bytes, void *stream) {
    ledger *book = user;
    void *memory;
    if (!stream || book->held + bytes > book->limit || cudaMalloc(&memory, bytes))
        return NULL;
    book->held += bytes;
    book->calls++;
    return memory;
}

static void give(void *user, void *memory, size_t bytes, void *stream) {
    (void)stream;
    ((ledger *)user)->held -= bytes;
    cudaFree(memory);
}

TEST(the_callers_allocator_is_used_once_and_repaid) {
    ledger book = {0, 12 << 20, 0};
    OK(acgp_context_set_allocator(context, take, give, &book));
    acgp_data *data = data_of(make_sample(400, 2, 6));
    lml_of(prior_of("se", 0.1), data, options_of(0, 0));
    int calls = book.calls;
    lml_of(prior_of("se", 0.2), data, options_of(0, 0));
    ck_assert(calls > 0 && book.calls == calls);
    ck_assert_int_eq(lml_of(prior_of("ou", 0.1), data_of(make_sample(3000, 2, 6)), options_of(0, 128))->stop,
                     ACGP_STOP_MAX_POINTS);
    CONTAINS(acgp_context_warning(context), "memory holds no more");
    OK(acgp_context_set_allocator(context, NULL, NULL, NULL));
    ck_assert_uint_eq(book.held, 0);
}

TEST(releasing_memory_gives_back_the_workspaces_too) {
    ledger book = {0, SIZE_MAX, 0};
    OK(acgp_context_set_allocator(context, take, give, &book));
    acgp_options *options = strategy_of(ACGP_STRATEGY_NONE);
    OK(acgp_options_set_neighbours(options, 16));
    acgp_model *model;
    OK(acgp_fit(prior_of("se", 0.1), data_of(make_sample(100, 2, 6)), options, &model));
    acgp_model_destroy(model);
    double before = lml_of(prior_of("se", 0.1), data_of(make_sample(100, 2, 6)), NULL)->lml;
    OK(acgp_context_release_memory(context));
    ck_assert_uint_eq(book.held, 0);
    int calls = book.calls;
    OK(acgp_context_release_memory(context));
    ck_assert_int_eq(book.calls, calls);
    ck_assert(lml_of(prior_of("se", 0.1), data_of(make_sample(100, 2, 6)), NULL)->lml == before);
    OK(acgp_context_set_allocator(context, NULL, NULL, NULL));
}

LOOP_TEST(a_fit_that_outgrows_the_callers_allocator_is_capped, 2) {
    ledger book = {0, 3 << 20, 0};
    OK(acgp_context_set_allocator(context, take, give, &book));
    acgp_data *data = data_of(make_sample(1200, 1, 6));
    acgp_prior *prior = prior_of("se(variance=1,lengthscale=1)", 0.5);
    OK(acgp_prior_fix(prior, "variance"));
    OK(acgp_prior_fix(prior, "lengthscale"));
    acgp_model *model;
    double rmse, nlpd;
    OK(acgp_fit(prior, data, strategy_of(_i ? ACGP_STRATEGY_STAGED : ACGP_STRATEGY_NONE), &model));
    CONTAINS(acgp_context_warning(context), "of the 1200 rows");
    ck_assert_int_ge(acgp_model_describe(model)->rows_factored, 256);
    NEAR(acgp_model_describe(model)->noise, _i ? 0.09 : 0.5, 0.025);
    OK(acgp_score(model, data, &rmse, &nlpd));
    NEAR(rmse, 0.3, 0.03);
    acgp_model_destroy(model);
    OK(acgp_context_set_allocator(context, NULL, NULL, NULL));
}

TEST(the_commands_run_on_cuda) {
    cJSON *out = json_of(run("acgp selftest --backend cuda --json"));
    ck_assert(cJSON_IsTrue(cJSON_GetObjectItem(out, "passed")));
    ck_assert_str_eq(string(out, "backend"), "cuda");
    out = json_of(run("acgp-bench speed --backend cuda --rows 300 --json"));
    ck_assert_str_eq(string(out, "backend"), "cuda");
    CLOSE(number(out, "lml"), number(out, "cpu_lml"), 1e-9);
    out = json_of(run("acgp-bench timeline lml " DATA_DIR "/small-test.csv --json"));
    ck_assert(number(out, "measured_seconds") > 0 &&
              cJSON_GetArraySize(cJSON_GetObjectItem(out, "modelled")) == 2);
    const char *experiment =
        "acgp-bench evidence " DATA_DIR
        "/small-train.csv --max-rows 100 --kernel se --log-lengthscales 0 --repeats 1 --json";
    CLOSE(number(cJSON_GetObjectItem(json_of(run("%s --backend cuda", experiment)), "records")->child, "lml"),
          number(cJSON_GetObjectItem(json_of(run("%s --backend cpu", experiment)), "records")->child, "lml"),
          1e-9);
    ck_assert_str_eq(string(json_of(run("acgp lml " DATA_DIR "/small-train.csv --json")), "backend"), "cpu");
    ck_assert_str_eq(string(json_of(run("acgp info --json")), "backend"), "cuda");
}

TEST(a_fit_on_device_rows_predicts_into_device_memory) {
    enum { POINTS = 70, CELLS = POINTS * POINTS };
    sample s = make_sample(150, 2, 7), at = make_sample(POINTS, 2, 8);
    acgp_model *model = conditioned(prior_of(oracle_kernels[3].expression, 0.1), device_data_of(s));
    acgp_data *points = device_data_of(at);
    double *mean = doubles(POINTS), *covariance = doubles(CELLS), *host = doubles(CELLS),
           *out = to_device(host, CELLS * sizeof *host);
    oracle_predict(oracle_kernels[3].function, s, 0.1, at, mean, covariance);
    OK(acgp_predict(model, points, ACGP_DEVICE, out, NULL, out + POINTS));
    double *got = from_device(out, 2L * POINTS);
    for (int i = 0; i < POINTS; i++) {
        CLOSE(got[i], mean[i], 1e-10);
        CLOSE(got[POINTS + i], covariance[(int64_t)i * (POINTS + 1)] + 0.1, 1e-10);
    }
    OK(acgp_predict_covariance(model, points, ACGP_DEVICE, out));
    CLOSE(from_device(out, CELLS)[100], covariance[100], 1e-10);
    OK(acgp_predict_gradient(model, points, ACGP_DEVICE, out, NULL));
    OK(acgp_predict_gradient(model, points, ACGP_HOST, host, NULL));
    ck_assert_mem_eq(from_device(out, 2L * POINTS), host, 2L * POINTS * sizeof *host);
    OK(acgp_sample(model, points, 2, 1, ACGP_DEVICE, out));
    OK(acgp_sample(model, points, 2, 1, ACGP_HOST, host));
    ck_assert_mem_eq(from_device(out, 2L * POINTS), host, 2L * POINTS * sizeof *host);
    FAILS(acgp_predict(model, points, ACGP_DEVICE, host, NULL, NULL), ACGP_ERROR_ARGUMENT,
          "cannot reach an output");
}

/* A pipeline would launch a kernel; copies on the same stream show the same contract. */
static int device_kernel(void *user, const acgp_kernel_block *b) {
    int64_t x_size = b->x_ld * (b->inputs - 1) + b->rows, z_size = b->z_ld * (b->inputs - 1) + b->columns;
    double *x = doubles(x_size), *z = doubles(z_size), *column = doubles(b->rows * b->columns);
    (void)user;
    int failed = b->memory != ACGP_DEVICE ||
                 cudaMemcpyAsync(x, b->x, x_size * sizeof *x, cudaMemcpyDeviceToHost, b->stream) ||
                 cudaMemcpyAsync(z, b->z, z_size * sizeof *z, cudaMemcpyDeviceToHost, b->stream) ||
                 cudaStreamSynchronize(b->stream);
    for (int64_t j = 0; j < b->columns && !failed; j++, column += b->rows) {
        for (int64_t i = 0; i < b->rows; i++)
            column[i] = (double)oracle_kernels[1].function((double[]){x[i], x[b->x_ld + i]},
                                                           (double[]){z[j], z[b->z_ld + j]}, 2);
        failed = cudaMemcpyAsync((double *)b->out + j * b->ld, column, b->rows * sizeof *column,
                                 cudaMemcpyHostToDevice, b->stream) != 0;
    }
    return failed;
}

TEST(a_custom_kernel_fills_device_memory) {
    sample s = make_sample(130, 2, 9);
    acgp_prior *prior = prior_of("custom", 0.1);
    OK(acgp_prior_set_custom_kernel(prior, device_kernel, NULL));
    CLOSE(lml_of(prior, data_of(s), options_of(0, 50))->lml, oracle_lml(oracle_kernels[1].function, s, 0.1),
          1e-10);
}

TEST(a_model_moves_between_back_ends) {
    const char *model = scratch_path("model"), *train = DATA_DIR "/small-train.csv",
               *test = DATA_DIR "/small-test.csv";
    ck_assert_int_eq(run("acgp fit %s --no-optimize --backend cuda -o %s", train, model).status, 0);
    CLOSE(number(json_of(run("acgp score %s %s --backend cpu --json", model, test)), "nlpd"),
          number(json_of(run("acgp score %s %s --backend cuda --json", model, test)), "nlpd"), 1e-10);
}

LOOP_TEST(a_posterior_works_on_device_memory, 3) {
    enum { N = 70 };
    sample s = make_sample(N + 1, 2, 21), first = s, last = {1, 2, s.x + 2L * N, s.y + N},
           kept = {N, 2, s.x + 2, s.y + 1};
    first.rows = N;
    acgp_options *options = options_of(1e-9, 0);
    OK(acgp_options_set_method(options, ACGP_METHOD_EXACT + _i));
    acgp_posterior *p;
    OK(acgp_posterior_create(prior_of(oracle_kernels[2].expression, 0.1), device_data_of(first), options,
                             &p));
    OK(acgp_posterior_add_rows(p, device_data_of(last)));
    OK(acgp_posterior_remove_rows(p, 1, (int64_t[]){0}));
    for (int64_t i = 0; i < N; i++)
        kept.y[i] += 1;
    OK(acgp_posterior_set_targets(
        p, &(acgp_array){to_device(kept.y, sizeof(double[N])), 1, 0, ACGP_DOUBLE, ACGP_DEVICE}));
    double value, *b = to_device(kept.x, sizeof(double[N][2])), on_host[N][2], mean, variance;
    OK(acgp_posterior_lml(p, &value));
    CLOSE(value, oracle_lml(oracle_kernels[2].function, kept, 0.1), 1e-9);
    acgp_array in_place = {b, 2, 1, ACGP_DOUBLE, ACGP_DEVICE};
    OK(acgp_posterior_solve(p, 2, &(acgp_array){kept.x, 2, 1}, *on_host));
    OK(acgp_posterior_solve(p, 2, &in_place, b));
    ck_assert_mem_eq(from_device(b, 2L * N), on_host, sizeof on_host);
    OK(acgp_posterior_multiply(p, 2, &in_place, b));
    NEAR(from_device(b, 2L * N)[5], kept.x[5], 1e-8);
    FAILS(acgp_posterior_solve(p, 2, &in_place, *on_host), ACGP_ERROR_ARGUMENT, "an output");
    oracle_predict(oracle_kernels[2].function, kept, 0.1, last, &mean, &variance);
    OK(acgp_posterior_predict(p, device_data_of(last), ACGP_DEVICE, b, b + 1));
    CLOSE(from_device(b, 2)[0], mean, 1e-3);
    CLOSE(from_device(b, 2)[1], variance, 1e-3);
    acgp_posterior_destroy(p);
}

TEST(a_context_lends_device_memory_that_no_call_touches) {
    enum { N = 40 };
    sample s = make_sample(N, 1, 22);
    void *lent, *again;
    int device, current;
    OK(acgp_context_allocate(context, sizeof(double[N]), &lent, &device));
    ck_assert(!cudaGetDevice(&current) && !cudaMemcpy(lent, s.y, sizeof(double[N]), cudaMemcpyHostToDevice));
    ck_assert_int_eq(device, current);
    result_of(prior_of("se", 0.1), device_data_of(s), NULL);
    OK(acgp_context_release_memory(context));
    ck_assert_mem_eq(from_device(lent, N), s.y, sizeof(double[N]));
    acgp_context_free(context, lent);
    OK(acgp_context_allocate(context, sizeof(double[N]), &again, &device));
    ck_assert_ptr_eq(again, lent);
    FAILS(acgp_context_allocate(context, SIZE_MAX, &again, &device), ACGP_ERROR_MEMORY, "out of memory");
    context = new_context();
    OK(acgp_context_set_backend(context, ACGP_BACKEND_CPU));
    FAILS(acgp_context_allocate(context, 8, &again, &device), ACGP_ERROR_ARGUMENT, "the back end is cpu");
}
