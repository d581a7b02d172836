#include "choose/transform.h"

/* What is given in the target's units would mean something else under a transform. */
static bool speaks_of_target(const acgp_prior *prior) {
    bool any = prior->noise_given || prior->mean_given || prior->mean_function ||
               prior->noise_limits.bounded || prior->mean_limits.bounded;
    for (int i = 0; i < prior->kernel.term_count; i++)
        any = any || prior->kernel.terms[i].fields[FIELD_VARIANCE].count ||
              prior->term_limits[i][FIELD_VARIANCE].bounded;
    return any;
}

transforms transforms_allowed(const search *s) {
    const acgp_options *options = s->asked.options;
    if (s->asked.earlier)
        return (transforms){s->asked.earlier->observation};
    if (options->transform_given && options->transform != ACGP_TRANSFORM_AUTO)
        return (transforms){options->transform == ACGP_TRANSFORM_LOG    ? &log_observation
                            : options->transform == ACGP_TRANSFORM_SQRT ? &root_observation
                                                                        : &plain_observation};
    if (s->least_target < 0 || s->asked.prior->mean_function)
        return (transforms){&plain_observation};
    if (speaks_of_target(s->asked.prior) || s->rows.data.rows < LEAST_CHOSEN_ROWS || !s->target_varies)
        return (transforms){&floored_observation};
    return (transforms){
        &floored_observation, s->least_target > 0 ? 2 : 1, {&root_observation, &log_observation}};
}

/* Away from the rows the mean is the prior's. Under a logarithm that grows as the exponential of the kernel's
 * variance, so that one odd point could be predicted millions of times too high. */
static bool explodes(const outcome *o) {
    const acgp_model *model = o->model;
    double far = model->prior->mean + (kernel_variance(&model->prior->kernel) + model->prior->noise) / 2;
    for (int64_t row = 0; row < model->rows.count; row++)
        if (strided_get(model->source.y, row, 0) >= far)
            return false;
    return o->seen == &log_observation;
}

outcome transforms_race(search *s, transforms allowed, outcome first, transform_trial trial) {
    for (int i = 0;
         i < allowed.rival_count && first.model && first.model->info.evaluations && !search_is_over(s); i++) {
        outcome rival = trial(s, &first, allowed.rivals[i]);
        if (!outcome_keep(&first, rival, rival.lml > first.lml && !explodes(&rival)))
            break; /* log p(y) has one peak along the powers of Box and Cox */
    }
    return first;
}
