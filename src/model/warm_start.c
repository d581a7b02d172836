#include "model/warm_start.h"

static bool has_same_terms(const kernel *a, const kernel *b) {
    bool same = a->term_count == b->term_count;
    for (int i = 0; same && i < a->term_count; i++)
        same = a->terms[i].kind == b->terms[i].kind;
    return same;
}

/* What was chosen is chosen again. Of the noise and the mean it keeps only what held them. */
static acgp_prior *start_of_choice(const acgp_prior *from, const likelihood *l) {
    acgp_prior *start = prior_copy(from);
    if (!start)
        return NULL;
    kernel_free(&start->kernel);
    kernel_parse(&start->kernel, "matern32", &from->context->fault);
    memset(start->term_limits, 0, sizeof start->term_limits);
    start->automatic = start->likelihood_given = true;
    start->noise_given = start->noise_limits.fixed;
    start->mean_given = start->mean_limits.fixed;
    start->noise_limits.hyperprior = (hyperprior){0};
    if (l != from->likelihood)
        prior_set_likelihood(start, l);
    return start;
}

acgp_prior *warm_start_of(const acgp_model *model) {
    acgp_prior *start = model ? prior_copy(model->posterior->prior) : NULL;
    if (start)
        prior_give_all(start);
    return start;
}

acgp_prior *warm_start_prior(const acgp_model *earlier, const acgp_prior *limits) {
    bool is_open = limits && limits->automatic && !limits->likelihood_given;
    if (limits && !is_open && limits->likelihood != earlier->posterior->prior->likelihood)
        fault_set(&earlier->context->fault, ACGP_ERROR_ARGUMENT,
                  "the limits are for another likelihood than the model's; give that prior the same");
    if (limits ? limits->automatic : *earlier->info.findings)
        return start_of_choice(limits ? limits : earlier->posterior->prior,
                               earlier->posterior->prior->likelihood);
    acgp_prior *start = warm_start_of(earlier);
    if (!start || !limits)
        return start;
    if (!has_same_terms(&start->kernel, &limits->kernel))
        fault_set(&earlier->context->fault, ACGP_ERROR_ARGUMENT,
                  "the limits are for a kernel with other terms than the model's; make that prior from the "
                  "model's kernel");
    memcpy(start->term_limits, limits->term_limits, sizeof start->term_limits);
    start->noise_limits = limits->noise_limits;
    start->mean_limits = limits->mean_limits;
    memcpy(start->own_limits, limits->own_limits, sizeof start->own_limits);
    return start;
}

static void *copy_of(fault *f, const void *from, size_t count, size_t size) {
    return from ? host_copy(f, from, count, size) : NULL;
}

void warm_start_inherit(const acgp_model *earlier, acgp_model *model) {
    fault *f = &model->context->fault;
    model->schema = (blob){copy_of(f, earlier->schema.bytes, earlier->schema.size, 1), earlier->schema.size};
    model->posterior->level_counts =
        copy_of(f, earlier->posterior->level_counts, earlier->info.inputs, sizeof(int));
    model->posterior->units =
        copy_of(f, earlier->posterior->units, earlier->posterior->rows.extra_count, sizeof(affine));
    for (size_t i = 0; i < earlier->notes.count; i++)
        notes_set(&model->notes, earlier->notes.at[i].name, earlier->notes.at[i].value, f);
}
