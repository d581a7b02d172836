#ifndef ACGP_OPTIONS_H
#define ACGP_OPTIONS_H

#include <acgp/acgp.h>
#include <stdbool.h>

struct acgp_options {
    acgp_context *context;
    double rtol, atol;
    acgp_rule rule;
    int64_t block_size, max_points;
    bool shuffle, profile;
    uint64_t seed;
    acgp_progress_fn progress;
    void *progress_user;
};

acgp_options options_or_defaults(const acgp_options *options);

static inline bool options_ask_exact(const acgp_options *options) {
    return options->rtol == 0 && options->atol == 0;
}

#endif
