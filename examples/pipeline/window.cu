// A Gaussian process over the latest readings of a signal. The readings and the forecasts stay on the device.
#include <acgp/posterior.h>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cuda_runtime_api.h>

enum { WINDOW = 256, READINGS = 320 };

struct reading {
    float time, value;
};

static acgp_context *context;

static void check(acgp_status status) {
    if (status) {
        fprintf(stderr, "%s\n", acgp_context_message(context));
        exit(1);
    }
}

static void check(cudaError_t status) {
    if (status) {
        fprintf(stderr, "CUDA failed: %s\n", cudaGetErrorString(status));
        exit(1);
    }
}

// Data only points at the device's memory, whatever its layout.
static acgp_data *rows_at(const reading *first, int64_t count) {
    acgp_array times = {&first->time, 2, 0, ACGP_SINGLE, ACGP_DEVICE};
    acgp_array values = {&first->value, 2, 0, ACGP_SINGLE, ACGP_DEVICE};
    acgp_data *data;
    check(acgp_data_from_arrays(context, count, 1, &times, &values, nullptr, &data));
    return data;
}

// This copy stands for the kernels that come before libacgp in a pipeline. Nothing waits for it.
static void queue_readings(reading *readings, cudaStream_t stream) {
    static reading made[READINGS];
    for (int i = 0; i < READINGS; i++)
        made[i] = {0.1F * i, sinf(0.1F * i)};
    check(cudaMemcpyAsync(readings, made, sizeof made, cudaMemcpyHostToDevice, stream));
}

int main() {
    cudaStream_t stream;
    reading *readings;
    double *forecasts;
    check(cudaStreamCreate(&stream));
    check(cudaMalloc((void **)&readings, READINGS * sizeof *readings));
    check(cudaMalloc((void **)&forecasts, READINGS * sizeof *forecasts));
    queue_readings(readings, stream);

    acgp_prior *prior;
    acgp_posterior *gp;
    check(acgp_context_create(&context));
    check(acgp_context_set_stream(context, stream));
    check(acgp_prior_create(context, "se(lengthscale=2)", &prior));
    check(acgp_prior_set_noise(prior, 1e-6));
    acgp_data *start = rows_at(readings, WINDOW);
    check(acgp_posterior_create(prior, start, nullptr, &gp));
    acgp_data_destroy(start);

    const int64_t oldest = 0;
    for (int i = WINDOW; i < READINGS; i++) {
        acgp_data *next = rows_at(readings + i, 1);
        check(acgp_posterior_predict(gp, next, ACGP_DEVICE, forecasts + i, nullptr));
        check(acgp_posterior_add_rows(gp, next));
        check(acgp_posterior_remove_rows(gp, 1, &oldest));
        acgp_data_destroy(next);
    }

    double last;
    check(cudaMemcpy(&last, forecasts + READINGS - 1, sizeof last, cudaMemcpyDeviceToHost));
    printf("the last forecast is %.2f, and the signal was %.2f\n", last, sin(0.1 * (READINGS - 1)));
    acgp_posterior_destroy(gp);
    acgp_prior_destroy(prior);
    acgp_context_destroy(context);
    check(cudaFree(forecasts));
    check(cudaFree(readings));
    check(cudaStreamDestroy(stream));
}
