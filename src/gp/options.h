#ifndef ACGP_GP_OPTIONS_H
#define ACGP_GP_OPTIONS_H

#include <acgp/model.h>
#include <stdbool.h>

/* The paper's bounds take their sample from one block, so its blocks do not start small. */
enum { PAPER_BLOCK_SIZE = 1024, MOST_NEIGHBOURS = 1 << 14, MOST_PROBES = 1 << 14 };

typedef struct {
    double rtol, atol, confidence;
} accuracy;

/* What the library sets for a fit that is one of several within a call. */
typedef struct {
    bool is_part;      /* its rows may be only some of the caller's, which it does not warn of */
    bool keeps_copies; /* those have been dropped already */
    bool is_chosen;    /* its kernel is not the user's, so it gives no advice on that */
    bool has_start;    /* it climbs once from there, and searches for no other */
    bool is_silent;    /* it is not reviewed at all */
    const struct observation *warped_by; /* through which its targets have been warped, or NULL */
} inner_options;

struct acgp_options {
    acgp_context *context;
    accuracy accuracy;
    bool tolerance_given;
    acgp_rule rule;
    int64_t block_size, max_points;
    bool shuffle, profile, gradient, unscaled_targets;
    uint64_t seed;
    acgp_progress_fn progress;
    void *progress_user;
    acgp_strategy strategy;
    acgp_priors priors;
    acgp_method method;
    int restarts, neighbours, probes;
    double max_seconds;
    acgp_fit_progress_fn fit_progress;
    void *fit_progress_user;
    acgp_transform transform;
    bool transform_given;
    acgp_choice varying_noise;
    inner_options inner;
};

acgp_options options_or_defaults(const acgp_options *options);

static inline bool options_ask_priors(const acgp_options *options) {
    return options->priors == ACGP_PRIORS_AUTO ? options->strategy == ACGP_STRATEGY_STAGED
                                               : options->priors == ACGP_PRIORS_WEAK;
}

static inline bool options_ask_neighbours(const acgp_options *options) {
    return options->method == ACGP_METHOD_NEIGHBOURS ||
           (options->method == ACGP_METHOD_AUTO && options->neighbours);
}

static inline int64_t options_paper_block(const acgp_options *options) {
    return options->block_size ? options->block_size : PAPER_BLOCK_SIZE;
}

static inline bool options_ask_exact(const acgp_options *options) {
    return options->accuracy.rtol == 0 && options->accuracy.atol == 0;
}

#endif
