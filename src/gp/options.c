#include "gp/options.h"

#include "gp/context.h"

#include <stdlib.h>

/* Far beyond any block that fits in memory, and small enough that no size computed from it overflows. */
enum { MAX_BLOCK_SIZE = 1 << 24 };

acgp_options options_or_defaults(const acgp_options *options) {
    return options ? *options : (acgp_options){.accuracy = {0.01, 0, 0.95}, .shuffle = true};
}

acgp_status acgp_options_create(acgp_context *context, acgp_options **options) {
    if (!context || !options)
        return ACGP_ERROR_ARGUMENT;
    acgp_options defaults = options_or_defaults(NULL);
    defaults.context = context;
    *options = host_copy(context_begin(context), &defaults, 1, sizeof defaults);
    return context->fault.status;
}

void acgp_options_destroy(acgp_options *options) {
    free(options);
}

/* Starts a setter's call. `wanted` says what would have been valid. */
static acgp_status accept(acgp_options *options, bool valid, const char *name, double value,
                          const char *wanted) {
    if (!options)
        return ACGP_ERROR_ARGUMENT;
    fault *f = context_begin(options->context);
    if (valid)
        return ACGP_OK;
    fault_set(f, ACGP_ERROR_ARGUMENT, "%s is %.15g; give %s", name, value, wanted);
    return ACGP_ERROR_ARGUMENT;
}

static acgp_status accept_any(acgp_options *options) {
    return accept(options, true, "", 0, "");
}

acgp_status acgp_options_set_tolerance(acgp_options *options, double rtol, double atol) {
    if (accept(options, rtol >= 0 && isfinite(rtol), "rtol", rtol, "a positive number, or 0") ||
        accept(options, atol >= 0 && isfinite(atol), "atol", atol, "a positive number, or 0"))
        return ACGP_ERROR_ARGUMENT;
    options->accuracy.rtol = rtol;
    options->accuracy.atol = atol;
    options->tolerance_given = true;
    return ACGP_OK;
}

acgp_status acgp_options_set_confidence(acgp_options *options, double confidence) {
    if (accept(options, confidence >= 0.5 && confidence < 1, "the confidence", confidence,
               "a probability from 0.5 to below 1, such as 0.95"))
        return ACGP_ERROR_ARGUMENT;
    options->accuracy.confidence = confidence;
    return ACGP_OK;
}

acgp_status acgp_options_set_rule(acgp_options *options, acgp_rule rule) {
    if (accept(options, (unsigned)rule <= ACGP_RULE_PAPER, "the rule", rule, "an acgp_rule"))
        return ACGP_ERROR_ARGUMENT;
    options->rule = rule;
    return ACGP_OK;
}

acgp_status acgp_options_set_block_size(acgp_options *options, int64_t rows) {
    if (accept(options, rows == 0 || (rows >= 2 && rows <= MAX_BLOCK_SIZE), "the block size", (double)rows,
               "2 to 16777216 rows, or 0 to have it chosen"))
        return ACGP_ERROR_ARGUMENT;
    options->block_size = rows;
    return ACGP_OK;
}

acgp_status acgp_options_set_max_points(acgp_options *options, int64_t rows) {
    if (accept(options, rows >= 0, "max_points", (double)rows,
               "a positive number, or 0 for what memory allows"))
        return ACGP_ERROR_ARGUMENT;
    options->max_points = rows;
    return ACGP_OK;
}

acgp_status acgp_options_set_shuffle(acgp_options *options, int enabled) {
    if (options)
        options->shuffle = enabled;
    return accept_any(options);
}

acgp_status acgp_options_set_seed(acgp_options *options, uint64_t seed) {
    if (options)
        options->seed = seed;
    return accept_any(options);
}

acgp_status acgp_options_set_progress(acgp_options *options, acgp_progress_fn progress, void *user) {
    if (options) {
        options->progress = progress;
        options->progress_user = user;
    }
    return accept_any(options);
}

acgp_status acgp_options_set_profile(acgp_options *options, int enabled) {
    if (options)
        options->profile = enabled;
    return accept_any(options);
}

acgp_status acgp_options_set_gradient(acgp_options *options, int enabled) {
    if (options)
        options->gradient = enabled;
    return accept_any(options);
}

acgp_status acgp_options_set_probes(acgp_options *options, int count) {
    if (accept(options, count >= 0 && count <= MOST_PROBES, "the count of probes", count,
               "1 to 16384, or 0 for the exact gradient"))
        return ACGP_ERROR_ARGUMENT;
    options->probes = count;
    return ACGP_OK;
}

acgp_status acgp_options_set_strategy(acgp_options *options, acgp_strategy strategy) {
    if (accept(options, (unsigned)strategy <= ACGP_STRATEGY_NONE, "the strategy", strategy,
               "an acgp_strategy"))
        return ACGP_ERROR_ARGUMENT;
    options->strategy = strategy;
    return ACGP_OK;
}

acgp_status acgp_options_set_transform(acgp_options *options, acgp_transform transform) {
    if (accept(options, (unsigned)transform <= ACGP_TRANSFORM_AUTO, "transform", transform,
               "an acgp_transform"))
        return ACGP_ERROR_ARGUMENT;
    options->transform = transform;
    options->transform_given = true;
    return ACGP_OK;
}

acgp_status acgp_options_set_varying_noise(acgp_options *options, acgp_choice choice) {
    if (accept(options, (unsigned)choice <= ACGP_CHOICE_OFF, "varying_noise", choice, "an acgp_choice"))
        return ACGP_ERROR_ARGUMENT;
    options->varying_noise = choice;
    return ACGP_OK;
}

acgp_status acgp_options_set_priors(acgp_options *options, acgp_priors priors) {
    if (accept(options, (unsigned)priors <= ACGP_PRIORS_NONE, "priors", priors, "an acgp_priors"))
        return ACGP_ERROR_ARGUMENT;
    options->priors = priors;
    return ACGP_OK;
}

acgp_status acgp_options_set_restarts(acgp_options *options, int count) {
    if (accept(options, count >= 0, "the count of restarts", count, "a positive number, or 0"))
        return ACGP_ERROR_ARGUMENT;
    options->restarts = count;
    return ACGP_OK;
}

acgp_status acgp_options_set_method(acgp_options *options, acgp_method method) {
    if (accept(options, (unsigned)method <= ACGP_METHOD_ITERATIVE, "the method", method, "an acgp_method"))
        return ACGP_ERROR_ARGUMENT;
    options->method = method;
    return ACGP_OK;
}

acgp_status acgp_options_set_neighbours(acgp_options *options, int count) {
    if (accept(options, count >= 0 && count <= MOST_NEIGHBOURS, "the count of neighbours", count,
               "1 to 16384, or 0 to have it chosen"))
        return ACGP_ERROR_ARGUMENT;
    options->neighbours = count;
    return ACGP_OK;
}

acgp_status acgp_options_set_max_seconds(acgp_options *options, double seconds) {
    if (accept(options, seconds >= 0, "max_seconds", seconds, "a positive number, or 0 for no limit"))
        return ACGP_ERROR_ARGUMENT;
    options->max_seconds = isinf(seconds) ? 0 : seconds;
    return ACGP_OK;
}

acgp_status acgp_options_set_fit_progress(acgp_options *options, acgp_fit_progress_fn progress, void *user) {
    if (options) {
        options->fit_progress = progress;
        options->fit_progress_user = user;
    }
    return accept_any(options);
}

acgp_status acgp_options_set_scale_targets(acgp_options *options, int enabled) {
    if (!options)
        return ACGP_ERROR_ARGUMENT;
    options->unscaled_targets = !enabled;
    return context_begin(options->context)->status;
}
