/* What only the emulator can show: traffic, synchronisation, and every CUDA call failing in turn. */
#include "device.h"
#include "emulator/emulator.h"

#include <cuda.h>

LOOP_TEST(a_block_costs_one_wait_and_a_few_scalars, 4) {
    enum { BLOCKS = 9, BLOCK = 64, INPUTS = 5 };
    sample s = make_sample((int64_t)BLOCKS * BLOCK, INPUTS, 1);
    bool device_rows = _i % 2;
    acgp_data *data = device_rows ? device_data_of(s) : data_of(s);
    acgp_prior *prior = prior_of("se", 0.1);
    acgp_options *options = options_of(1e-9, BLOCK);
    OK(acgp_options_set_rule(options, _i < 2 ? ACGP_RULE_PAPER : ACGP_RULE_CALIBRATED));
    lml_of(prior, data, options);
    emulator_count = (emulator_counters){0};
    ck_assert_int_eq(lml_of(prior, data, options)->stop, ACGP_STOP_EXACT);
    ck_assert_int_le(emulator_count.bytes_down, BLOCKS * 1024L);
    ck_assert_int_le(emulator_count.stream_syncs, BLOCKS);
    ck_assert_int_eq(emulator_count.device_syncs, 0);
    ck_assert_int_eq(emulator_count.allocations, 0);
    long parameters = INPUTS * 24L, rows = s.rows * (INPUTS + 2) * (long)sizeof(double);
    ck_assert_int_eq(emulator_count.bytes_up, parameters + (device_rows ? 0 : rows));
}

TEST(the_callers_stream_and_device_are_used_and_left_alone) {
    cudaStream_t stream;
    int current;
    ck_assert(!cudaSetDevice(1) && !cudaStreamCreate(&stream));
    acgp_data *data = device_data_of(make_sample(100, 2, 2));
    ck_assert(!cudaSetDevice(0));
    acgp_result *result;
    FAILS(acgp_lml(prior_of("se", 0.1), data, NULL, &result), ACGP_ERROR_ARGUMENT, "cannot reach");
    OK(acgp_context_set_device(context, 1));
    OK(acgp_context_set_stream(context, stream));
    lml_of(prior_of("se", 0.1), data, NULL);
    ck_assert(emulator_count.last_stream == stream && !cudaGetDevice(&current) && current == 0);
    OK(acgp_context_set_device(context, 3));
    FAILS(acgp_lml(prior_of("se", 0.1), data, NULL, &result), ACGP_ERROR_BACKEND, "no CUDA device 3");
    cudaStreamDestroy(stream);
}

LOOP_TEST(a_thread_with_no_context_is_left_with_none, 2) {
    CUcontext current;
    const acgp_info *info;
    emulator_set.busy_devices = _i;
    OK(acgp_context_set_device(context, 1));
    lml_of(prior_of("se", 0.1), data_of(make_sample(50, 2, 2)), NULL);
    OK(acgp_context_set_device(context, 2));
    lml_of(prior_of("se", 0.1), data_of(make_sample(50, 2, 2)), NULL);
    ck_assert(!cuCtxGetCurrent(&current) && !current);
    ck_assert_uint_eq(emulator_count.devices_with_context, 6);
    emulator_set.busy_devices = 1;
    OK(acgp_context_set_device(context, 0));
    FAILS(acgp_context_info(context, &info), ACGP_ERROR_BACKEND, "exclusive use");
}

/* The whole life of a context. Returns the first failure. */
static acgp_status lifetime(sample s, double *value, long *calls_before_destroying) {
    acgp_context *own;
    acgp_data *data = NULL;
    acgp_prior *prior = NULL;
    acgp_options *options = NULL;
    acgp_result *result = NULL;
    ck_assert(!acgp_context_create(&own) && !acgp_context_set_backend(own, ACGP_BACKEND_CUDA) &&
              !acgp_data_create(own, s.rows, s.inputs, s.x, s.y, &data) &&
              !acgp_prior_create(own, "se", &prior) && !acgp_options_create(own, &options) &&
              !acgp_options_set_block_size(options, 16) && !acgp_options_set_tolerance(options, 1e-9, 0));
    ck_assert(!acgp_options_set_gradient(options, 1));
    acgp_status status = acgp_lml(prior, data, options, &result);
    if (status) {
        CONTAINS(acgp_context_message(own), "failed");
        ck_assert_int_eq(acgp_lml(prior, data, options, &result), ACGP_OK);
    }
    *value = acgp_result_summary(result)->lml + acgp_result_parameter(result, 1)->gradient[0];
    acgp_result_destroy(result);
    acgp_options_destroy(options);
    acgp_prior_destroy(prior);
    acgp_data_destroy(data);
    *calls_before_destroying = emulator_count.calls;
    acgp_context_destroy(own);
    return status;
}

TEST(every_call_failing_in_turn_is_a_clean_error) {
    sample s = make_sample(40, 2, 3);
    double expected, value;
    long reportable, unread;
    ck_assert_int_eq(lifetime(s, &expected, &reportable), ACGP_OK);
    long calls = emulator_count.calls, failures = 0;
    for (emulator_set.failing_call = 1; emulator_set.failing_call <= calls; emulator_set.failing_call++) {
        emulator_count.calls = -1;
        ck_assert(!cuCtxSetCurrent(NULL)); /* the last failure may have been in restoring it */
        acgp_status status = lifetime(s, &value, &unread);
        failures += status != ACGP_OK;
        ck_assert(status == ACGP_OK || status == ACGP_ERROR_BACKEND || status == ACGP_ERROR_MEMORY);
        ck_assert_double_eq(value, expected);
        ck_assert_int_eq(emulator_count.live, 0);
    }
    ck_assert_int_gt(calls, 50);
    ck_assert_int_eq(failures, reportable);
}

LOOP_TEST(device_memory_that_runs_out_acts_like_the_cap, 6) {
    emulator_set.capacity = 2000000 + 170000 * (size_t)_i;
    acgp_options *options = options_of(_i % 2 ? 0 : 1e-9, 100);
    const acgp_summary *s = lml_of(prior_of("ou", 0.1), data_of(make_sample(1500, 2, 4)), options);
    CONTAINS(acgp_context_warning(context), "memory holds no more");
    ck_assert(s->stop == ACGP_STOP_MAX_POINTS && s->rows_factored >= 300 && s->lower < s->lml &&
              s->lml < s->upper);
}

/* A capped factor with its gradient, neighbours and iterations each have workspaces of their own. */
LOOP_TEST(workspaces_count_against_the_limit, 3) {
    const long limit = _i == 2 ? 6 << 20 : 2 << 20;
    acgp_data *data = data_of(make_sample(_i == 2 ? 300 : 900, 2, 4));
    acgp_options *options = strategy_of(ACGP_STRATEGY_NONE);
    OK(acgp_context_set_memory_limit(context, limit));
    OK(acgp_options_set_method(options, ACGP_METHOD_EXACT + _i));
    acgp_model *model = fitted(prior_of("ou", 0.1), data, options);
    predictions(model, data_of(make_sample(100, 2, 5)));
    OK(acgp_predict_gradient(model, data_of(make_sample(3, 2, 5)), ACGP_HOST, doubles(6), doubles(6)));
    ck_assert_int_le(emulator_count.most_bytes, limit);
    ck_assert(emulator_count.most_bytes > limit / 16 && emulator_count.blas_workspace > 0);
}

static const struct {
    const char *card;
    long limit, capacity, workspace; /* 0 for none */
} workspaces[] = {{"titan-rtx", 0, 0, 4 << 20},   {"v100", 1L << 30, 0, 4 << 20},   {"h100", 0, 0, 32 << 20},
                  {"h100", 64 << 20, 0, 2 << 20}, {"v100", 400 << 10, 0, 16 << 10}, {"h100", 0, 20 << 20, 0}};

LOOP_TEST(cublas_gets_the_workspace_of_its_manual_or_keeps_its_own, COUNT(workspaces)) {
    setenv("ACGP_EMULATOR_CARD", workspaces[_i].card, 1);
    emulator_set.capacity = workspaces[_i].capacity ? (size_t)workspaces[_i].capacity : SIZE_MAX;
    OK(acgp_context_set_memory_limit(context, workspaces[_i].limit));
    for (int call = 0; call < 2; call++) {
        lml_of(prior_of("se", 0.1), data_of(make_sample(40, 2, 1)), NULL);
        ck_assert_int_eq(emulator_count.blas_workspace, workspaces[_i].workspace);
    }
}

LOOP_TEST(auto_falls_back_and_says_why_but_cuda_does_not, 3) {
    const char *const reasons[] = {"no NVIDIA driver", "update the driver", "CMAKE_CUDA_ARCHITECTURES=75"};
    const acgp_info *info;
    emulator_set.driver_version = _i == 0 ? 0 : _i == 1 ? 11000 : CUDART_VERSION;
    emulator_set.has_kernel_image = _i != 2;
    FAILS(acgp_context_info(context, &info), ACGP_ERROR_BACKEND, reasons[_i]);
    OK(acgp_context_set_backend(context, ACGP_BACKEND_AUTO));
    OK(acgp_context_info(context, &info));
    ck_assert_str_eq(info->backend, "cpu");
    CONTAINS(info->cuda_unavailable, reasons[_i]);
}

TEST(auto_warns_where_a_gpu_was_to_be_expected) {
    const char *lml = "ACGP_PLUGIN_DIR=/nonexistent acgp lml " DATA_DIR "/small-test.csv";
    const char *driver = "LD_LIBRARY_PATH=$ACGP_PLUGIN_DIR/driver";
    const char *large = scratch_path("large.csv");
    run("seq 6000 | sed 's/.*/&,1/' >%s", large);
    ck_assert_str_eq(run("%s %s", driver, lml).err, "");
    CONTAINS(run("%s ACGP_PLUGIN_DIR=/nonexistent acgp lml %s --rtol 0.5", driver, large).err,
             "warning: the CPU is used, because CUDA cannot be: this installation has no");
    CONTAINS(run("%s --device 0", lml).err, "warning: the CPU is used");
    ck_assert_str_eq(run("%s %s --backend cpu", driver, lml).err, "");
    if (run("ldconfig -p | grep -q libcuda.so.1").status)
        ck_assert_str_eq(run("%s", lml).err, "");
}

/* By an output on the device, by rows there, and by the size of a job. */
LOOP_TEST(auto_starts_cuda_only_when_it_is_needed_and_models_follow, 3) {
    sample s = make_sample(60, 2, 1), at = make_sample(3, 2, 2);
    OK(acgp_context_set_backend(context, ACGP_BACKEND_AUTO));
    acgp_model *model = fitted(prior_of("se", NAN), data_of(s), NULL);
    const double *before = predictions(model, data_of(at));
    ck_assert_int_eq(emulator_count.calls, 0);
    if (_i == 0)
        OK(acgp_predict(model, data_of(at), ACGP_DEVICE, to_device(before, 3 * sizeof *before), NULL, NULL));
    else
        lml_of(prior_of("se", 1), _i == 1 ? device_data_of(s) : data_of(make_sample(6000, 1, 3)),
               options_of(0.9, 0));
    long launches = emulator_count.launches;
    const double *after = predictions(model, data_of(at));
    ck_assert(launches > 0 && emulator_count.launches > launches);
    for (int i = 0; i < 6; i++)
        CLOSE(after[i], before[i], 1e-8);
}

TEST(the_plugin_for_cuda_12_serves_where_the_usual_one_does_not_load) {
    const char *folder = scratch_path("plugins");
    run("mkdir %s && echo broken >%s/libacgp-cuda.so && ln -s $ACGP_PLUGIN_DIR/libacgp-cuda.so "
        "%s/libacgp-cuda12.so",
        folder, folder, folder);
    CONTAINS(run("ACGP_PLUGIN_DIR=%s acgp info --backend cuda", folder).out, "emulated Titan RTX");
    run("rm %s/libacgp-cuda12.so && echo broken >%s/libacgp-cuda12.so", folder, folder);
    const char *message = run("ACGP_PLUGIN_DIR=%s acgp info --backend cuda", folder).err;
    CONTAINS(message, "acgp[cuda12]");
    CONTAINS(message, "With CUDA 12: a plug-in does not load");
    run("rm -r %s", folder);
}

TEST(the_cpu_back_end_does_not_touch_cuda) {
    const acgp_info *info;
    OK(acgp_context_set_backend(context, ACGP_BACKEND_CPU));
    OK(acgp_context_info(context, &info));
    ck_assert_int_eq(emulator_count.calls, 0);
}

/* The rated speeds are NVIDIA's. */
LOOP_TEST(a_cards_peaks_follow_from_what_its_driver_reports, 3) {
    static const struct {
        const char *card;
        double rates[2], bandwidth;
    } rated[] = {{"titan-rtx", {0.51e12, 16.3e12}, 672e9},
                 {"v100", {7.1e12, 14.1e12}, 900e9},
                 {"h100", {33.5e12, 67e12}, 3350e9}};
    cJSON *out = json_of(
        run("ACGP_EMULATOR_CARD=%s acgp-bench kernels --backend cuda --rows 64 --json", rated[_i].card));
    for (int single = 0; single < 2; single++)
        CLOSE(element(out, "peak_rates", single), rated[_i].rates[single], 0.01);
    CLOSE(number(out, "peak_bandwidth"), rated[_i].bandwidth, 0.01);
}

TEST(slow_double_precision_is_pointed_out) {
    CONTAINS(run("acgp info").out, "up to 32 times as fast");
    const char *v100 = run("ACGP_EMULATOR_CARD=v100 acgp info").out;
    CONTAINS(v100, "sm_70");
    ck_assert_ptr_null(strstr(v100, "double is slow"));
}

/* A mixture, a transform, counts, a class and a noise that varies. The host's own sweep gives the scores. */
LOOP_TEST(a_prediction_that_is_not_one_gaussian_stays_on_the_device, 5) {
    enum { POINTS = 200 };
    sample s = make_sample(24, 2, 7), at = make_sample(POINTS, 2, 8);
    acgp_prior *prior = prior_of("matern32", 0.1);
    acgp_options *options = strategy_of(_i ? ACGP_STRATEGY_NONE : ACGP_STRATEGY_STAGED);
    for (int64_t i = 0; i < s.rows; i++)
        s.y[i] = _i == 3 ? s.y[i] > 0 : ceil(exp(s.y[i]));
    for (int64_t i = 0; i < POINTS; i++)
        at.y[i] = at.y[i] > 0; /* a value that each of the models can score */
    OK(acgp_options_set_transform(options, _i == 1 ? ACGP_TRANSFORM_SQRT : ACGP_TRANSFORM_NONE));
    OK(acgp_options_set_varying_noise(options, _i == 4 ? ACGP_CHOICE_ON : ACGP_CHOICE_OFF));
    OK(acgp_prior_set_likelihood(prior, _i == 2   ? ACGP_LIKELIHOOD_POISSON
                                        : _i == 3 ? ACGP_LIKELIHOOD_BERNOULLI
                                                  : ACGP_LIKELIHOOD_GAUSSIAN));
    acgp_model *model = fitted(prior, data_of(s), options);
    ck_assert(!acgp_model_describe(model)->gaussian);
    acgp_data *points = device_data_of(at);
    double *out = to_device(doubles(3L * POINTS), sizeof(double[3][POINTS])), rmse, squares = 0;
    for (int warm = 0; warm < 2; warm++) {
        emulator_count = (emulator_counters){0};
        OK(acgp_predict(model, points, ACGP_DEVICE, out, out + POINTS, out + 2L * POINTS));
    }
    ck_assert_int_lt(emulator_count.bytes_up + emulator_count.bytes_down, POINTS * (long)sizeof(double) / 2);
    const double *found = from_device(out, 3L * POINTS);
    for (int64_t i = 0; i < POINTS; i++) {
        squares += pow(found[i] - at.y[i], 2) / POINTS;
        ck_assert(0 < found[POINTS + i] && found[POINTS + i] < found[2L * POINTS + i]);
    }
    OK(acgp_score(model, points, &rmse, NULL));
    CLOSE(sqrt(squares), rmse, 1e-12);
}
