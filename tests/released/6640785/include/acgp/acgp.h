/* The declarations of acgp/acgp.h as released. They are never edited. */
#ifndef ACGP_ACGP_H
#define ACGP_ACGP_H
#include <stddef.h>
#include <stdint.h>
#ifdef __cplusplus
extern "C" {
#endif
#define ACGP_API __attribute__((visibility("default")))
#define ACGP_STATUS_LIST(X)                                                                                  \
    X(ACGP_OK, 0, "success")                                                                                 \
    X(ACGP_ERROR_ARGUMENT, 1, "invalid argument")                                                            \
    X(ACGP_ERROR_DATA, 2, "invalid data")                                                                    \
    X(ACGP_ERROR_NOT_POSITIVE_DEFINITE, 3, "matrix is not positive definite")                                \
    X(ACGP_ERROR_MEMORY, 4, "out of memory")                                                                 \
    X(ACGP_ERROR_CANCELLED, 5, "cancelled")                                                                  \
    X(ACGP_ERROR_CALLBACK, 6, "a callback failed")                                                           \
    X(ACGP_ERROR_IO, 7, "input or output failed")                                                            \
    X(ACGP_ERROR_BACKEND, 8, "the back end is unavailable or failed")                                        \
    X(ACGP_ERROR_FORMAT, 9, "unreadable model file")
#define ACGP_STATUS_ENUMERATOR(name, value, text) name = (value),
typedef enum { ACGP_STATUS_LIST(ACGP_STATUS_ENUMERATOR) } acgp_status;
#undef ACGP_STATUS_ENUMERATOR
ACGP_API const char *acgp_status_text(acgp_status status);
ACGP_API const char *acgp_version(void);
ACGP_API double acgp_duration_read(const char *text, const char **end);
ACGP_API void acgp_duration_write(double seconds, char text[32]);
typedef struct acgp_context acgp_context;
typedef enum { ACGP_BACKEND_AUTO, ACGP_BACKEND_CPU, ACGP_BACKEND_CUDA, ACGP_BACKEND_MPI } acgp_backend;
typedef enum { ACGP_DOUBLE, ACGP_SINGLE, ACGP_PRECISION_AUTO } acgp_precision;
ACGP_API acgp_status acgp_context_create(acgp_context **context);
ACGP_API void acgp_context_destroy(acgp_context *context);
ACGP_API const char *acgp_context_message(const acgp_context *context);
ACGP_API const char *acgp_context_warning(const acgp_context *context);
ACGP_API acgp_status acgp_context_set_backend(acgp_context *context, acgp_backend backend);
ACGP_API acgp_status acgp_context_set_precision(acgp_context *context, acgp_precision precision);
ACGP_API acgp_status acgp_context_set_threads(acgp_context *context, int threads);
ACGP_API acgp_status acgp_context_set_memory_limit(acgp_context *context, uint64_t bytes);
ACGP_API acgp_status acgp_context_release_memory(acgp_context *context);
ACGP_API void acgp_context_interrupt(acgp_context *context);
ACGP_API acgp_status acgp_context_set_device(acgp_context *context, int device);
ACGP_API acgp_status acgp_context_set_stream(acgp_context *context, void *stream);
ACGP_API acgp_status acgp_context_set_communicator(acgp_context *context, const void *communicator);
ACGP_API acgp_status acgp_context_agree(acgp_context *context, acgp_status status);
typedef void *(*acgp_allocate_fn)(void *user, size_t bytes, void *stream);
typedef void (*acgp_release_fn)(void *user, void *memory, size_t bytes, void *stream);
ACGP_API acgp_status acgp_context_set_allocator(acgp_context *context, acgp_allocate_fn allocate,
                                                acgp_release_fn release, void *user);
typedef struct {
    const char *backend;
    const char *device;
    const char *libraries;
    const char *vector_path;
    const char *cuda_unavailable;
    int threads;
    uint64_t memory;
    double single_speedup;
    int rank;
} acgp_info;
ACGP_API acgp_status acgp_context_info(acgp_context *context, const acgp_info **info);
typedef struct acgp_data acgp_data;
typedef enum { ACGP_HOST, ACGP_DEVICE } acgp_memory;
typedef struct {
    const void *values;
    int64_t row_stride;
    int64_t column_stride;
    acgp_precision precision;
    acgp_memory memory;
} acgp_array;
typedef int (*acgp_rows_fn)(void *user, int64_t count, const int64_t *index, double *x, double *y,
                            double *noise);
ACGP_API acgp_status acgp_data_create(acgp_context *context, int64_t rows, int inputs, const double *x,
                                      const double *y, acgp_data **data);
ACGP_API acgp_status acgp_data_from_arrays(acgp_context *context, int64_t rows, int inputs,
                                           const acgp_array *x, const acgp_array *y, const acgp_array *noise,
                                           acgp_data **data);
ACGP_API acgp_status acgp_data_from_callback(acgp_context *context, int64_t rows, int inputs,
                                             acgp_rows_fn read, void *user, acgp_data **data);
ACGP_API acgp_status acgp_data_set_targets(acgp_data *data, int count, const acgp_array *y);
ACGP_API int acgp_data_targets(const acgp_data *data);
ACGP_API int64_t acgp_data_rows(const acgp_data *data);
ACGP_API int acgp_data_inputs(const acgp_data *data);
ACGP_API void acgp_data_destroy(acgp_data *data);
typedef struct acgp_prior acgp_prior;
typedef double (*acgp_mean_fn)(void *user, const double *x, int inputs);
ACGP_API acgp_status acgp_prior_create(acgp_context *context, const char *kernel, acgp_prior **prior);
ACGP_API void acgp_prior_destroy(acgp_prior *prior);
ACGP_API acgp_status acgp_prior_set_lengthscale(acgp_prior *prior, int count, const double *lengthscale);
ACGP_API acgp_status acgp_prior_set_variance(acgp_prior *prior, double variance);
ACGP_API acgp_status acgp_prior_set_noise(acgp_prior *prior, double variance);
ACGP_API acgp_status acgp_prior_set_mean(acgp_prior *prior, double mean);
ACGP_API acgp_status acgp_prior_set_parameter(acgp_prior *prior, const char *name, int count,
                                              const double *values);
ACGP_API acgp_status acgp_prior_set_mean_function(acgp_prior *prior, acgp_mean_fn mean, void *user);
typedef struct {
    const double *x, *z;
    int64_t x_ld, z_ld;
    int64_t rows, columns;
    int inputs;
    void *out;
    int64_t ld;
    acgp_precision precision;
    acgp_memory memory;
    void *stream;
} acgp_kernel_block;
typedef int (*acgp_kernel_fn)(void *user, const acgp_kernel_block *block);
ACGP_API acgp_status acgp_prior_set_custom_kernel(acgp_prior *prior, acgp_kernel_fn fill, void *user);
ACGP_API acgp_status acgp_prior_set_host_kernel(acgp_prior *prior, acgp_kernel_fn fill, void *user);
typedef struct {
    const char *name;
    const char *kernel;
    int term;
    int count;
    const double *values;
    const double *gradient;
    const double *gradient_error;
    int input_count;
    const int *inputs;
} acgp_parameter;
typedef struct acgp_options acgp_options;
typedef enum { ACGP_RULE_CALIBRATED, ACGP_RULE_PAPER } acgp_rule;
typedef struct {
    int64_t rows_factored;
    int64_t rows_seen;
    double estimate, lower, upper;
    double logdet_lower, logdet_upper, quad_lower, quad_upper;
    double seconds;
    int neighbours;
} acgp_check;
typedef int (*acgp_progress_fn)(void *user, const acgp_check *check);
ACGP_API acgp_status acgp_options_create(acgp_context *context, acgp_options **options);
ACGP_API void acgp_options_destroy(acgp_options *options);
ACGP_API acgp_status acgp_options_set_tolerance(acgp_options *options, double rtol, double atol);
ACGP_API acgp_status acgp_options_set_confidence(acgp_options *options, double confidence);
ACGP_API acgp_status acgp_options_set_rule(acgp_options *options, acgp_rule rule);
ACGP_API acgp_status acgp_options_set_block_size(acgp_options *options, int64_t rows);
ACGP_API acgp_status acgp_options_set_max_points(acgp_options *options, int64_t rows);
ACGP_API acgp_status acgp_options_set_shuffle(acgp_options *options, int enabled);
ACGP_API acgp_status acgp_options_set_seed(acgp_options *options, uint64_t seed);
ACGP_API acgp_status acgp_options_set_progress(acgp_options *options, acgp_progress_fn progress, void *user);
ACGP_API acgp_status acgp_options_set_gradient(acgp_options *options, int enabled);
ACGP_API acgp_status acgp_options_set_probes(acgp_options *options, int count);
ACGP_API acgp_status acgp_options_set_profile(acgp_options *options, int enabled);
typedef struct acgp_result acgp_result;
typedef enum { ACGP_STOP_EXACT, ACGP_STOP_TOLERANCE, ACGP_STOP_MAX_POINTS } acgp_stop;
typedef struct {
    double lml, lower, upper;
    double logdet_lower, logdet_upper, quad_lower, quad_upper;
    double subset_lml;
    int64_t rows, rows_factored, rows_seen;
    int64_t kernel_entries;
    int64_t checks;
    acgp_stop stop;
    acgp_precision precision;
    const char *backend;
    double rounding;
    double seconds;
    int neighbours;
} acgp_summary;
typedef enum {
    ACGP_PHASE_READ,
    ACGP_PHASE_KERNEL,
    ACGP_PHASE_SOLVE,
    ACGP_PHASE_UPDATE,
    ACGP_PHASE_FACTOR,
    ACGP_PHASE_BOUNDS,
    ACGP_PHASE_GRADIENT
} acgp_phase;
ACGP_API acgp_status acgp_lml(const acgp_prior *prior, const acgp_data *data, const acgp_options *options,
                              acgp_result **result);
ACGP_API acgp_status acgp_lml_data_gradient(const acgp_prior *prior, const acgp_data *data,
                                            const acgp_options *options, acgp_memory memory,
                                            double *x_gradient, double *y_gradient, double *noise_gradient,
                                            acgp_result **result);
ACGP_API const acgp_summary *acgp_result_summary(const acgp_result *result);
ACGP_API const acgp_check *acgp_result_check(const acgp_result *result, int64_t index);
ACGP_API const acgp_parameter *acgp_result_parameter(const acgp_result *result, int index);
ACGP_API double acgp_result_seconds(const acgp_result *result, acgp_phase phase);
ACGP_API void acgp_result_destroy(acgp_result *result);
#ifdef __cplusplus
}
#endif
#endif
