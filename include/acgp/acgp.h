/** @file
 * libacgp: contexts, data, priors and options, and the log marginal likelihood by Adaptive Cholesky.
 *
 * Every object belongs to a context, and is destroyed before it. A context serves one thread at a time;
 * separate contexts may run at once. A call that fails returns a status, leaves its cause and remedy in
 * acgp_context_message(), sets any handle it would have returned to NULL, and leaves every object as usable
 * as it was. Destroy functions accept NULL. Messages count rows and columns from 1.
 *
 * Structs that the library returns by pointer only ever grow at their end, and acgp_array never changes. */
#ifndef ACGP_ACGP_H
#define ACGP_ACGP_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ACGP_VERSION_MAJOR 0
#define ACGP_VERSION_MINOR 3
#define ACGP_VERSION_PATCH 0
/** This header's version. acgp_version gives that of the library that is linked. */
#define ACGP_VERSION "0.3.0"
/** The version as a number for the preprocessor to compare: 200 is 0.2.0, and 10203 is 1.2.3. */
#define ACGP_VERSION_NUMBER (10000 * ACGP_VERSION_MAJOR + 100 * ACGP_VERSION_MINOR + ACGP_VERSION_PATCH)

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

/** Reads a number, which a unit of time may follow at once: ms, s, min, h, d, w, mo or y. A unit makes it
 * seconds, as dates are; a year has 365.25 days, and a month a twelfth of that. *end is as strtod's, and may
 * be NULL. */
ACGP_API double acgp_duration_read(const char *text, const char **end);
/** Writes seconds in the form that acgp_duration_read takes, to four digits. */
ACGP_API void acgp_duration_write(double seconds, char text[32]);

/** Context: the back end, its memory, and the last call's messages. */
typedef struct acgp_context acgp_context;

/** Auto works on the CPU until a call has device memory, or enough work to repay starting CUDA. From then on
 * it uses CUDA, if that works. Giving a device, a stream or an allocator, or asking acgp_context_info, starts
 * it too. */
typedef enum { ACGP_BACKEND_AUTO, ACGP_BACKEND_CPU, ACGP_BACKEND_CUDA, ACGP_BACKEND_MPI } acgp_backend;
typedef enum { ACGP_DOUBLE, ACGP_SINGLE, ACGP_PRECISION_AUTO /**< only for a context */ } acgp_precision;

ACGP_API acgp_status acgp_context_create(acgp_context **context);
ACGP_API void acgp_context_destroy(acgp_context *context);

/** Why the last call failed, and its warnings, one a line. Both are "" if there is nothing to say, and last
 * until the next call that returns a status. */
ACGP_API const char *acgp_context_message(const acgp_context *context);
ACGP_API const char *acgp_context_warning(const acgp_context *context);

/** The default is auto, as described above. This fails while a model or a posterior holds a factor. */
ACGP_API acgp_status acgp_context_set_backend(acgp_context *context, acgp_backend backend);
/** A result in single is repaired, and redone in double if too much error is left. Auto, the default, uses
 * single only where that error is far inside a tolerance, and in a fit's search. Its exact values and its
 * models are in double. */
ACGP_API acgp_status acgp_context_set_precision(acgp_context *context, acgp_precision precision);
/** The count of CPU threads. 0, the default, is every CPU that the process may use, or fewer if
 * OPENBLAS_NUM_THREADS or else OMP_NUM_THREADS says so. */
ACGP_API acgp_status acgp_context_set_threads(acgp_context *context, int threads);
/** The most back-end memory to hold. 0, the default, is what is free, cgroup limits included. */
ACGP_API acgp_status acgp_context_set_memory_limit(acgp_context *context, uint64_t bytes);
/** Buffers are kept for the next call. This frees the ones that are idle. */
ACGP_API acgp_status acgp_context_release_memory(acgp_context *context);

/** Makes the call that is computing, or else the next one, fail with ACGP_ERROR_CANCELLED. This alone may be
 * called from another thread or from a signal handler. */
ACGP_API void acgp_context_interrupt(acgp_context *context);

/** The CUDA device. The default, -1, is the one that is current when the back end is first used. A context
 * without models that is given -1 again moves to the one that is current by then. */
ACGP_API acgp_status acgp_context_set_device(acgp_context *context, int device);
/** The cudaStream_t on which all work is queued, after whatever is there already. Calls return once their own
 * work is done. NULL, the default, is a stream of the context's own, which follows the legacy default stream.
 */
ACGP_API acgp_status acgp_context_set_stream(acgp_context *context, void *stream);

/** Under MPI, every call that uses the back end is collective: all ranks make it, with the same data and
 * options, and all get the same result or the same status. This points at the MPI_Comm to use, which is
 * duplicated at the first such call. NULL, the default, is MPI_COMM_WORLD. MPI is started if the program has
 * not started it. */
ACGP_API acgp_status acgp_context_set_communicator(acgp_context *context, const void *communicator);
/** Makes one rank's failure everyone's. Each passes the status of its own last call, such as reading a file,
 * and gets ACGP_OK only if all passed that. On other back ends it returns `status`. */
ACGP_API acgp_status acgp_context_agree(acgp_context *context, acgp_status status);

/** Device memory, aligned to 256 bytes, that is ready for use on `stream`; or NULL if there is none. */
typedef void *(*acgp_allocate_fn)(void *user, size_t bytes, void *stream);
typedef void (*acgp_release_fn)(void *user, void *memory, size_t bytes, void *stream);

/** Takes device memory from the caller's allocator. Both functions NULL restores cudaMalloc. */
ACGP_API acgp_status acgp_context_set_allocator(acgp_context *context, acgp_allocate_fn allocate,
                                                acgp_release_fn release, void *user);

/** Lends device memory from the context's own buffers, and says which device that is on. It is for a binding
 * that has no CUDA runtime to allocate its results with. What is given back may be written by the context's
 * next call, and what is not is freed with the context. */
ACGP_API acgp_status acgp_context_allocate(acgp_context *context, size_t bytes, void **memory, int *device);
ACGP_API void acgp_context_free(acgp_context *context, void *memory);

typedef struct {
    const char *backend;          /**< "cpu", "cuda" or "mpi" */
    const char *device;           /**< what it runs on */
    const char *libraries;        /**< the linear algebra beneath it */
    const char *vector_path;      /**< the CPU's kernel code: "avx512", "avx2" or "portable" */
    const char *cuda_unavailable; /**< why auto passed CUDA over, or "" */
    int threads;
    uint64_t memory;       /**< bytes that a factor may take */
    double single_speedup; /**< the hardware's ratio of single to double arithmetic speed */
    int rank;              /**< of this process under MPI; otherwise 0 */
} acgp_info;

/** Opens the back end and describes it. The description belongs to the context. */
ACGP_API acgp_status acgp_context_info(acgp_context *context, const acgp_info **info);

/** Data: a source of rows. It borrows what it is given, and is read only at the rows that are used. */
typedef struct acgp_data acgp_data;

typedef enum { ACGP_HOST, ACGP_DEVICE } acgp_memory;

/** Element (i, j) is values[i * row_stride + j * column_stride]. Strides may be zero or negative. */
typedef struct {
    const void *values;
    int64_t row_stride;
    int64_t column_stride;
    acgp_precision precision;
    acgp_memory memory;
} acgp_array;

/** Writes rows index[0..count): x row-major, y, and each row's noise variance. noise arrives zeroed and may
 * be left so. The same index must always give the same row. Returns 0, or anything else to fail the call. */
typedef int (*acgp_rows_fn)(void *user, int64_t count, const int64_t *index, double *x, double *y,
                            double *noise);

/** Data from row-major doubles in host memory. y may be NULL for points to predict at. */
ACGP_API acgp_status acgp_data_create(acgp_context *context, int64_t rows, int inputs, const double *x,
                                      const double *y, acgp_data **data);
/** Data from arrays of any layout, on the host or the device. y and noise (a variance per row, added to the
 * prior's) may be NULL. */
ACGP_API acgp_status acgp_data_from_arrays(acgp_context *context, int64_t rows, int inputs,
                                           const acgp_array *x, const acgp_array *y, const acgp_array *noise,
                                           acgp_data **data);
ACGP_API acgp_status acgp_data_from_callback(acgp_context *context, int64_t rows, int inputs,
                                             acgp_rows_fn read, void *user, acgp_data **data);
/** Gives data from arrays several targets in place of its y: element (i, t) is target t of row i. They share
 * a kernel, a noise and a factor, which is in double. acgp_lml gives the sum of their exact values. */
ACGP_API acgp_status acgp_data_set_targets(acgp_data *data, int count, const acgp_array *y);
ACGP_API int acgp_data_targets(const acgp_data *data);
/** For counts: each row's exposure, such as its time or its area, which multiplies its mean. It takes the
 * place of a noise. With NULL, it is what the data has been given as its noise, by an array or a callback. */
ACGP_API acgp_status acgp_data_set_exposure(acgp_data *data, const acgp_array *exposure);
ACGP_API int64_t acgp_data_rows(const acgp_data *data);
ACGP_API int acgp_data_inputs(const acgp_data *data);
ACGP_API void acgp_data_destroy(acgp_data *data);

/** Prior: the kernel, the noise and the mean. */
typedef struct acgp_prior acgp_prior;

/** The prior mean at one point. */
typedef double (*acgp_mean_fn)(void *user, const double *x, int inputs);

/** kernel is an expression such as "matern32" or "se(lengthscale=2)*periodic(period=1)+linear". A parameter
 * that is not given is 1 (the noise 0.1, the mean 0), except in a fit, which starts it from the data. Names
 * in columns=[...] are looked up in the data that the prior is used with. "auto" has a fit choose the
 * kernels. */
ACGP_API acgp_status acgp_prior_create(acgp_context *context, const char *kernel, acgp_prior **prior);
ACGP_API void acgp_prior_destroy(acgp_prior *prior);
/** One length scale, or one per input, for every term of the kernel that has any. */
ACGP_API acgp_status acgp_prior_set_lengthscale(acgp_prior *prior, int count, const double *lengthscale);
/** The variance of the kernel's first term. */
ACGP_API acgp_status acgp_prior_set_variance(acgp_prior *prior, double variance);
/** The noise variance of every row. It may be 0. */
ACGP_API acgp_status acgp_prior_set_noise(acgp_prior *prior, double variance);
ACGP_API acgp_status acgp_prior_set_mean(acgp_prior *prior, double mean);
/** One term's variance, lengthscale, period or alpha, named as in "2.period": one value, or one per input.
 * Without a number it is every term's. */
ACGP_API acgp_status acgp_prior_set_parameter(acgp_prior *prior, const char *name, int count,
                                              const double *values);
/** Sets a function whose value is added to the constant mean. NULL removes it. */
ACGP_API acgp_status acgp_prior_set_mean_function(acgp_prior *prior, acgp_mean_fn mean, void *user);

/** How a target scatters about the Gaussian process f. Student's t, about f itself, bears outliers, and has
 * the parameters "scale" and "freedom". Bernoulli's targets are 0 or 1, and f is the logarithm of the odds.
 * The last two are for counts whose mean is exp f, and the negative binomial has the parameter "dispersion".
 */
typedef enum {
    ACGP_LIKELIHOOD_AUTO =
        -1, /**< Gaussian, unless the kernel "auto" finds classes or counts; it has no name */
    ACGP_LIKELIHOOD_GAUSSIAN,
    ACGP_LIKELIHOOD_STUDENT,
    ACGP_LIKELIHOOD_BERNOULLI,
    ACGP_LIKELIHOOD_POISSON,
    ACGP_LIKELIHOOD_NEGATIVE_BINOMIAL
} acgp_likelihood;

/** A likelihood's name, such as "negative-binomial"; NULL past the last. */
ACGP_API const char *acgp_likelihood_name(acgp_likelihood likelihood);

/** The default is auto. Any likelihood but the Gaussian goes by variational inference, in double, and its
 * parameters are then set, fixed and bounded by name. The noise becomes a part of f, and is 0 unless it is
 * given. */
ACGP_API acgp_status acgp_prior_set_likelihood(acgp_prior *prior, acgp_likelihood likelihood);
/** Has the likelihood bernoulli go by Laplace's method in place of variational inference, which gives
 * scikit-learn's numbers. That draws probabilities towards a half where a class is rare or the classes
 * separate. */
ACGP_API acgp_status acgp_prior_set_laplace(acgp_prior *prior, int enabled);

/** A block for a custom kernel to fill: out[j * ld + i] = k(x_i, z_j), where input d of x_i is x[d * x_ld +
 * i]. */
typedef struct {
    const double *x, *z;
    int64_t x_ld, z_ld;
    int64_t rows, columns;
    int inputs;
    void *out;
    int64_t ld;
    acgp_precision precision; /**< of out */
    acgp_memory memory;       /**< of x, z and out */
    void *stream;             /**< on the device, the cudaStream_t to queue the work on */
} acgp_kernel_block;

/** Returns 0, or anything else to fail the call. */
typedef int (*acgp_kernel_fn)(void *user, const acgp_kernel_block *block);

/** What the term "custom" stands for in the kernel's expression. The library multiplies it by the term's
 * variance. */
ACGP_API acgp_status acgp_prior_set_custom_kernel(acgp_prior *prior, acgp_kernel_fn fill, void *user);

/** As acgp_prior_set_custom_kernel, for a function that runs on the host on every back end. On CUDA its
 * blocks are copied. */
ACGP_API acgp_status acgp_prior_set_host_kernel(acgp_prior *prior, acgp_kernel_fn fill, void *user);

/** One parameter of a prior. They are listed term by term, and end with the noise and the mean. */
typedef struct {
    const char
        *name; /**< variance, lengthscale, period, alpha, angle, one of the likelihood's, noise or mean */
    const char *kernel; /**< the term's name; "" for those of no term */
    int term;           /**< counted from 1; 0 for those of no term */
    int count;
    const double *values;
    const double
        *gradient; /**< by the logarithm of each value, but by the mean or an angle itself; or NULL */
    const double *gradient_error; /**< its standard errors, if it is from probes; or NULL */
    int input_count;              /**< that the term uses, or 0 if it uses all */
    const int *inputs;            /**< counted from 0 */
    const int *at_bound; /**< for each value, -1 or 1 if a fit left it on its lower or upper bound; else, or
                            after a load, 0 */
    /** "sphere" or "rotate" if the term has such a map, whose axes come first; otherwise "". Among `inputs`
     * the sphere's one axis has its latitude. */
    const char *map;
    /** Of a model that was fitted: each value's standard error, in its own units. It is 0 if the value was
     * fixed, and infinite if the rows do not identify it. Otherwise NULL. */
    const double *errors;
} acgp_parameter;

/** Options: how accurate, and in what order. Wherever options are taken, NULL means the defaults. */
typedef struct acgp_options acgp_options;

typedef enum { ACGP_RULE_CALIBRATED, ACGP_RULE_PAPER } acgp_rule;

/** One evaluation of the stopping rule. lower and upper may be infinite. */
typedef struct {
    int64_t rows_factored;
    int64_t rows_seen;
    double estimate, lower, upper;
    double logdet_lower, logdet_upper, quad_lower, quad_upper; /**< the paper's rule; otherwise NaN */
    double seconds;
    int neighbours; /**< the most that a row had, if the estimate is from neighbours; otherwise 0 */
    int iterations; /**< so far, if the estimate is from them; otherwise 0 */
} acgp_check;

/** Returns 0 to go on, or anything else to cancel. */
typedef int (*acgp_progress_fn)(void *user, const acgp_check *check);

ACGP_API acgp_status acgp_options_create(acgp_context *context, acgp_options **options);
ACGP_API void acgp_options_destroy(acgp_options *options);
/** Stops when either tolerance is met; both 0 asks for the exact value. The defaults are 0.01 and 0. */
ACGP_API acgp_status acgp_options_set_tolerance(acgp_options *options, double rtol, double atol);
/** How often the calibrated rule's interval should hold the exact value. The default is 0.95. */
ACGP_API acgp_status acgp_options_set_confidence(acgp_options *options, double confidence);
ACGP_API acgp_status acgp_options_set_rule(acgp_options *options, acgp_rule rule);
/** Rows per block, at least 2. 0, the default, lets blocks grow with the factor. */
ACGP_API acgp_status acgp_options_set_block_size(acgp_options *options, int64_t rows);
/** The most rows to factor. 0, the default, is what memory allows. */
ACGP_API acgp_status acgp_options_set_max_points(acgp_options *options, int64_t rows);
/** Rows are shuffled by default. Without that, the interval holds only if they are already in random order.
 */
ACGP_API acgp_status acgp_options_set_shuffle(acgp_options *options, int enabled);
ACGP_API acgp_status acgp_options_set_seed(acgp_options *options, uint64_t seed);
ACGP_API acgp_status acgp_options_set_progress(acgp_options *options, acgp_progress_fn progress, void *user);
/** Makes acgp_lml compute the gradient too, which about triples its time. The tolerance bounds only the
 * value.
 */
ACGP_API acgp_status acgp_options_set_gradient(acgp_options *options, int enabled);
/** Estimates the gradient from so many vectors of random signs, by the options' seed, at little more than the
 * value's cost. 64 suits an optimiser. 0, the default, is the exact gradient. */
ACGP_API acgp_status acgp_options_set_probes(acgp_options *options, int count);
/** Waits for the device after every phase, so that acgp_result_seconds is right on CUDA too. */
ACGP_API acgp_status acgp_options_set_profile(acgp_options *options, int enabled);

/** The log marginal likelihood. */
typedef struct acgp_result acgp_result;

typedef enum { ACGP_STOP_EXACT, ACGP_STOP_TOLERANCE, ACGP_STOP_MAX_POINTS } acgp_stop;

typedef struct {
    double lml, lower, upper;
    double logdet_lower, logdet_upper, quad_lower,
        quad_upper;    /**< exact or the paper's rule; otherwise NaN */
    double subset_lml; /**< (rows / rows_factored) log p(y of the factored rows) */
    int64_t rows, rows_factored, rows_seen;
    int64_t kernel_entries; /**< how many were computed */
    int64_t checks;         /**< the length of the trace */
    acgp_stop stop;
    acgp_precision precision; /**< the one that gave this result */
    const char *backend;
    double rounding; /**< the rounding error in lml, on the high side; measured, in single */
    double seconds;
    int neighbours; /**< as in the last check; 0 after an exact run */
    int iterations; /**< likewise */
} acgp_summary;

typedef enum {
    ACGP_PHASE_READ,   /**< fetching rows */
    ACGP_PHASE_KERNEL, /**< kernel blocks, and the first touch of their memory */
    ACGP_PHASE_SOLVE,  /**< gemm and trsm against the factor */
    ACGP_PHASE_UPDATE, /**< syrk on the diagonal block */
    ACGP_PHASE_FACTOR, /**< potrf on the diagonal block */
    ACGP_PHASE_BOUNDS, /**< residuals, variances and the stopping rule, with its neighbours and iterations */
    ACGP_PHASE_GRADIENT
} acgp_phase;

/** log p(y) to the accuracy that options ask for. Reaching the cap on rows, or the end of memory, is no
 * failure: the result has its wider interval, and there is a warning. */
ACGP_API acgp_status acgp_lml(const acgp_prior *prior, const acgp_data *data, const acgp_options *options,
                              acgp_result **result);
/** The exact value and its gradient, whatever the options' tolerance, and also the gradients by the data: by
 * x as rows x inputs, by y as rows x targets, and by each row's noise variance. They are dense, row-major and
 * in `memory`, and any may be NULL. */
ACGP_API acgp_status acgp_lml_data_gradient(const acgp_prior *prior, const acgp_data *data,
                                            const acgp_options *options, acgp_memory memory,
                                            double *x_gradient, double *y_gradient, double *noise_gradient,
                                            acgp_result **result);
ACGP_API const acgp_summary *acgp_result_summary(const acgp_result *result);
/** Check `index` of the stopping rule, or NULL past the end of the trace. */
ACGP_API const acgp_check *acgp_result_check(const acgp_result *result, int64_t index);
/** A parameter with the gradient of subset_lml, which is lml itself after an exact run. NULL past the last,
 * or if no gradient was asked for. */
ACGP_API const acgp_parameter *acgp_result_parameter(const acgp_result *result, int index);
ACGP_API double acgp_result_seconds(const acgp_result *result, acgp_phase phase);
ACGP_API void acgp_result_destroy(acgp_result *result);

#ifdef __cplusplus
}
#endif

#endif
