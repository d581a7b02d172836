/* libacgp in a GPU pipeline: float rows that are already on the device, on the pipeline's own stream. */
#include <acgp/acgp.h>
#include <cuda_runtime_api.h>
#include <math.h>
#include <stdio.h>

enum { ROWS = 2000, INPUTS = 2, WIDTH = INPUTS + 1 };

static float table[ROWS][WIDTH];

/* The rows need not be ready: the library's work follows whatever is queued on the stream. */
static int likelihood(const float *rows, cudaStream_t stream) {
    acgp_array x = {rows, WIDTH, 1, ACGP_SINGLE, ACGP_DEVICE},
               y = {rows + INPUTS, WIDTH, 0, ACGP_SINGLE, ACGP_DEVICE};
    acgp_context *context;
    acgp_data *data = NULL;
    acgp_prior *prior = NULL;
    acgp_result *result = NULL;
    int failed = acgp_context_create(&context) || acgp_context_set_backend(context, ACGP_BACKEND_CUDA) ||
                 acgp_context_set_stream(context, stream) ||
                 acgp_context_set_precision(context, ACGP_SINGLE) ||
                 acgp_data_from_arrays(context, ROWS, INPUTS, &x, &y, NULL, &data) ||
                 acgp_prior_create(context, "matern52", &prior) || acgp_lml(prior, data, NULL, &result);
    if (failed)
        fprintf(stderr, "%s\n", acgp_context_message(context));
    else
        printf("log p(y) = %.1f on %s\n", acgp_result_summary(result)->lml,
               acgp_result_summary(result)->backend);
    acgp_result_destroy(result);
    acgp_prior_destroy(prior);
    acgp_data_destroy(data);
    acgp_context_destroy(context);
    return failed;
}

int main(void) {
    for (int i = 0; i < ROWS; i++) {
        table[i][0] = (float)fmod(i * sqrt(2), 3);
        table[i][1] = (float)fmod(i * sqrt(3), 3);
        table[i][2] = sinf(table[i][0] * table[i][1]) + 0.5F * (float)sin(1.0 * i * i);
    }
    cudaStream_t stream;
    void *rows;
    if (cudaStreamCreate(&stream) || cudaMalloc(&rows, sizeof table) ||
        cudaMemcpyAsync(rows, table, sizeof table, cudaMemcpyHostToDevice, stream)) {
        fprintf(stderr, "CUDA failed: %s\n", cudaGetErrorString(cudaGetLastError()));
        return 1;
    }
    int failed = likelihood(rows, stream);
    cudaFree(rows);
    cudaStreamDestroy(stream);
    return failed;
}
