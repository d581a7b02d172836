#include "tools/cli/job.h"

#include "tools/cli/progress.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool job_fail(job *j, const char *format, ...) {
    va_list values;
    va_start(values, format);
    progress_clear();
    print_error(format, values);
    va_end(values);
    j->exit_status = EXIT_FAILURE;
    return false;
}

bool job_check(job *j, acgp_status status) {
    progress_clear();
    for (const char *line = acgp_context_warning(j->context); *line;) {
        size_t length = strcspn(line, "\n");
        if (strlen(j->last_warning) != length || strncmp(j->last_warning, line, length) != 0)
            fprintf(stderr, "warning: %.*s\n", (int)length, line);
        snprintf(j->last_warning, sizeof j->last_warning, "%.*s", (int)length, line);
        line += length + (line[length] != '\0');
    }
    if (!status)
        return true;
    const char *message = j->context ? acgp_context_message(j->context) : "";
    job_fail(j, "%s",
             status == ACGP_ERROR_CANCELLED ? "interrupted"
             : *message                     ? message
                                            : acgp_status_text(status));
    if (status == ACGP_ERROR_ARGUMENT)
        j->exit_status = EXIT_USAGE;
    return false;
}

bool job_check_all(job *j, acgp_status status) {
    return job_check(j, acgp_context_agree(j->context, status));
}

static bool join_ranks(job *j) {
    const acgp_info *info;
    if (!job_check(j, acgp_context_info(j->context, &info)))
        return false;
    j->follower = info->rank > 0;
    return !j->follower || (freopen("/dev/null", "w", stdout) && freopen("/dev/null", "w", stderr));
}

static int flag_int(arguments *args, flag which, int least, int otherwise) {
    int64_t value = flag_count(args, which, least, otherwise);
    return value > INT32_MAX ? INT32_MAX : (int)value;
}

static bool set_machine(job *j) {
    arguments *args = j->args;
    int threads = flag_int(args, FLAG_THREADS, 1, 0), device = flag_int(args, FLAG_DEVICE, 0, -1);
    acgp_backend backend = flag_choice(args, FLAG_BACKEND, "auto|cpu|cuda|mpi", 0);
    return job_check(j, acgp_context_set_backend(j->context, backend)) &&
           (backend != ACGP_BACKEND_MPI || join_ranks(j)) &&
           job_check(j, acgp_context_set_precision(
                            j->context,
                            flag_choice(args, FLAG_PRECISION, "double|single|auto", ACGP_PRECISION_AUTO))) &&
           job_check(j, acgp_context_set_device(j->context, device)) &&
           job_check(j, acgp_context_set_threads(j->context, threads));
}

static bool set_number(job *j, flag which, acgp_status (*set)(acgp_prior *, double)) {
    return !j->args->values[which] || job_check(j, set(j->prior, flag_number(j->args, which, 1)));
}

static bool set_bounds(job *j, char *item) {
    char *equals = strchr(item, '=');
    const char *colon = NULL, *end = NULL;
    double lower = equals ? acgp_duration_read(equals + 1, &colon) : 0,
           upper = colon && *colon == ':' ? acgp_duration_read(colon + 1, &end) : 0;
    if (!end || *end || colon == equals + 1 || end == colon + 1) {
        usage_error(j->args, "--bounds takes NAME=LOWER:UPPER, not \"%s\"", item);
        return false;
    }
    *equals = '\0';
    return job_check(j, acgp_prior_set_bounds(j->prior, item, lower, upper));
}

static bool set_fixed(job *j, char *item) {
    return job_check(j, acgp_prior_fix(j->prior, item));
}

static bool set_each(job *j, flag which, bool (*set)(job *, char *)) {
    bool ok = true;
    for (const char *at = j->args->values[which]; ok && at && *at;) {
        char item[128];
        int length = (int)strcspn(at, ",");
        snprintf(item, sizeof item, "%.*s", length, at);
        ok = set(j, item);
        at += length + (at[length] != '\0');
    }
    return ok;
}

static bool is_automatic(const arguments *args) {
    return args->values[FLAG_KERNEL] && !strcasecmp(args->values[FLAG_KERNEL], "auto");
}

static acgp_likelihood likelihood_of_flags(arguments *args) {
    return ACGP_LIKELIHOOD_AUTO + flag_choice(args, FLAG_LIKELIHOOD,
                                              "auto|gaussian|student|bernoulli|poisson|negative-binomial",
                                              !is_automatic(args));
}

static bool set_own(job *j, flag which, const char *name) {
    double value = flag_number(j->args, which, 1);
    return !j->args->values[which] || job_check(j, acgp_prior_set_parameter(j->prior, name, 1, &value));
}

/* Of a switch and its opposite. */
static acgp_choice choice_of(arguments *args, flag on, flag off, const char *name) {
    if (args->values[on] && args->values[off])
        usage_error(args, "--%s and --no-%s contradict each other; give one", name, name);
    return args->values[on] ? ACGP_CHOICE_ON : args->values[off] ? ACGP_CHOICE_OFF : ACGP_CHOICE_AUTO;
}

static bool fills(arguments *args) {
    acgp_choice choice = choice_of(args, FLAG_FILL, FLAG_NO_FILL, "fill");
    return choice ? choice == ACGP_CHOICE_ON : is_automatic(args);
}

bool job_set_prior(job *j) {
    acgp_prior_destroy(j->prior);
    j->prior = NULL;
    const char *kernel = j->args->values[FLAG_KERNEL];
    int count;
    double *lengthscale = flag_numbers(j->args, FLAG_LENGTHSCALE, &count);
    bool ok = job_check(j, acgp_prior_create(j->context, kernel ? kernel : "matern32", &j->prior)) &&
              job_check(j, acgp_prior_set_likelihood(j->prior, likelihood_of_flags(j->args))) &&
              set_own(j, FLAG_SCALE, "scale") && set_own(j, FLAG_FREEDOM, "freedom") &&
              set_own(j, FLAG_DISPERSION, "dispersion") &&
              (!lengthscale || job_check(j, acgp_prior_set_lengthscale(j->prior, count, lengthscale))) &&
              set_number(j, FLAG_VARIANCE, acgp_prior_set_variance) &&
              set_number(j, FLAG_NOISE, acgp_prior_set_noise) &&
              set_number(j, FLAG_MEAN, acgp_prior_set_mean) && set_each(j, FLAG_BOUNDS, set_bounds) &&
              set_each(j, FLAG_FIX, set_fixed) &&
              (!j->args->values[FLAG_TREND] ||
               job_check(j, acgp_prior_set_trend(j->prior, j->args->values[FLAG_TREND])));
    free(lengthscale);
    return ok;
}

static bool set_options(job *j) {
    arguments *args = j->args;
    if (!job_check(j, acgp_options_create(j->context, &j->options)))
        return false;
    acgp_options *o = j->options;
    double atol = flag_number(args, FLAG_ATOL, 0);
    double rtol = flag_number(args, FLAG_RTOL, 0.01);
    return job_check(j, acgp_options_set_tolerance(o, rtol, atol)) &&
           job_check(j, acgp_options_set_rule(o, flag_choice(args, FLAG_RULE, "calibrated|paper", 0))) &&
           job_check(j, acgp_options_set_confidence(o, flag_number(args, FLAG_CONFIDENCE, 0.95))) &&
           job_check(j, acgp_options_set_block_size(o, flag_count(args, FLAG_BLOCK_SIZE, 2, 0))) &&
           job_check(j, acgp_options_set_max_points(o, flag_count(args, FLAG_MAX_POINTS, 1, 0))) &&
           job_check(j, acgp_options_set_seed(o, flag_count(args, FLAG_SEED, 0, 0))) &&
           job_check(j, acgp_options_set_shuffle(o, !args->values[FLAG_NO_SHUFFLE])) &&
           job_check(
               j, acgp_options_set_gradient(o, args->values[FLAG_GRADIENT] || args->values[FLAG_PROBES])) &&
           job_check(j, acgp_options_set_probes(o, flag_int(args, FLAG_PROBES, 0, 0))) &&
           job_check(j, acgp_options_set_strategy(
                            o, args->values[FLAG_NO_OPTIMIZE]
                                   ? ACGP_STRATEGY_NONE
                                   : flag_choice(args, FLAG_STRATEGY, "staged|paper|exact", 0))) &&
           job_check(j, acgp_options_set_method(
                            o, flag_choice(args, FLAG_METHOD, "auto|exact|neighbours|iterative", 0))) &&
           job_check(j, acgp_options_set_neighbours(o, flag_int(args, FLAG_NEIGHBOURS, 1, 0))) &&
           job_check(j, acgp_options_set_max_seconds(o, flag_number(args, FLAG_MAX_SECONDS, 0))) &&
           job_check(j, acgp_options_set_priors(o, 1 + flag_choice(args, FLAG_PRIORS, "weak|none", -1))) &&
           (!args->values[FLAG_TRANSFORM] ||
            job_check(j, acgp_options_set_transform(
                             o, flag_choice(args, FLAG_TRANSFORM, "none|log|sqrt|auto", 0)))) &&
           job_check(j,
                     acgp_options_set_varying_noise(
                         o, choice_of(args, FLAG_VARYING_NOISE, FLAG_NO_VARYING_NOISE, "varying-noise"))) &&
           job_check(j, acgp_options_set_restarts(o, flag_int(args, FLAG_RESTARTS, 0, 0))) &&
           job_check(j, acgp_options_set_progress(o, progress_show_check, NULL));
}

static bool set_text(job *j, flag which, acgp_status (*set)(acgp_reader *, const char *)) {
    return !j->args->values[which] || job_check(j, set(j->reader, j->args->values[which]));
}

static bool set_format(job *j) {
    arguments *args = j->args;
    const char *given = args->values[FLAG_SEPARATOR];
    const char *separator =
        !given ? ""
        : strlen(given) == 1
            ? given
            : &"\t\t  ,;"[flag_choice(args, FLAG_SEPARATOR, "tab|\\t|blank|space|comma|semicolon", 0)];
    return job_check(j, acgp_reader_set_separator(j->reader, *separator)) &&
           job_check(j, acgp_reader_set_decimal(j->reader,
                                                flag_choice(args, FLAG_DECIMAL, "auto|point|comma", 0))) &&
           job_check(j, acgp_reader_set_sheet(j->reader, args->values[FLAG_SHEET])) &&
           job_check(j, acgp_reader_set_date_order(
                            j->reader, flag_choice(args, FLAG_DATE_ORDER, "auto|dmy|mdy|ymd", 0))) &&
           job_check(j,
                     acgp_reader_set_header(j->reader, flag_choice(args, FLAG_HEADER, "auto|yes|no", 0))) &&
           set_text(j, FLAG_ENCODING, acgp_reader_set_encoding);
}

static bool set_reader(job *j) {
    return job_check(j, acgp_reader_create(j->context, &j->reader)) &&
           job_check(j, acgp_reader_set_max_rows(j->reader, flag_count(j->args, FLAG_MAX_ROWS, 1, 0))) &&
           set_format(j) && set_text(j, FLAG_CATEGORICAL, acgp_reader_set_categorical) &&
           set_text(j, FLAG_NOISE_COLUMN, acgp_reader_set_noise_column) &&
           set_text(j, FLAG_EXPOSURE, acgp_reader_set_exposure) &&
           job_check(j, acgp_reader_set_likelihood(j->reader, likelihood_of_flags(j->args))) &&
           job_check(j, acgp_reader_set_fill(j->reader, fills(j->args))) &&
           set_text(j, FLAG_TARGET, acgp_reader_set_target) &&
           set_text(j, FLAG_INPUTS, acgp_reader_set_inputs) &&
           set_text(j, FLAG_DATES, acgp_reader_set_dates) &&
           set_text(j, FLAG_NUMBERS, acgp_reader_set_numbers) &&
           set_text(j, FLAG_MISSING, acgp_reader_set_missing) &&
           set_text(j, FLAG_KEEP, acgp_reader_set_keep) &&
           job_check(j, acgp_reader_set_skip(j->reader, flag_count(j->args, FLAG_SKIP, 0, 0))) &&
           set_text(j, FLAG_IGNORE, acgp_reader_set_ignore) &&
           job_check(j, acgp_reader_set_standardize(j->reader, j->args->values[FLAG_STANDARDIZE] != NULL));
}

bool job_open(job *j, arguments *args) {
    *j = (job){args, .json = args->values[FLAG_JSON], .quiet = args->values[FLAG_QUIET]};
    progress_enable(!j->quiet);
    return job_check(j, acgp_context_create(&j->context)) && set_machine(j) && job_set_prior(j) &&
           set_options(j) && set_reader(j) && !args->bad;
}

bool job_read(job *j, const char *path) {
    acgp_data_destroy(j->data);
    return job_check_all(j, acgp_reader_read(j->reader, path, &j->data));
}

bool job_load(job *j) {
    return job_check_all(j, acgp_model_load(j->context, j->args->operands[0], &j->model));
}

bool job_read_points(job *j, bool with_targets) {
    return job_check_all(
        j, acgp_reader_read_for_model(j->reader, j->args->operands[1], j->model, with_targets, &j->data));
}

int job_close(job *j) {
    acgp_model_destroy(j->model);
    acgp_data_destroy(j->data);
    acgp_reader_destroy(j->reader);
    acgp_options_destroy(j->options);
    acgp_prior_destroy(j->prior);
    acgp_context_destroy(j->context);
    return j->args->bad ? EXIT_USAGE : j->exit_status;
}
