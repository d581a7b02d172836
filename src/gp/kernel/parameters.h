/* A prior's adjustable parameters as one vector: term by term and field by field, then the likelihood's own,
 * the noise and the mean. */
#ifndef ACGP_GP_KERNEL_PARAMETERS_H
#define ACGP_GP_KERNEL_PARAMETERS_H

#include "gp/kernel/prior.h"

enum { MAX_GROUPS = 3 * MAX_TERMS + MOST_OWN + 2 };

/* The values of one field of one term. */
typedef struct {
    int term; /* -1 for those of no term */
    field field;
    int first, count;
} parameter_group;

typedef struct {
    parameter_group groups[MAX_GROUPS];
    int group_count, count;
    const likelihood *likelihood;
} parameter_layout;

static inline int noise_index(const parameter_layout *layout) {
    return layout->count - 2;
}
static inline int mean_index(const parameter_layout *layout) {
    return layout->count - 1;
}

/* Of the first of the likelihood's own. */
static inline int own_index(const parameter_layout *layout) {
    return noise_index(layout) - (layout->likelihood ? layout->likelihood->own_count : 0);
}

void parameters_lay_out(const acgp_prior *prior, parameter_layout *layout);
/* The group of a field that the term has. */
const parameter_group *parameters_group(const parameter_layout *layout, int term, field which);
const char *parameter_name(const parameter_layout *layout, const parameter_group *group);
const limits *parameter_limits(const acgp_prior *prior, const parameter_layout *layout,
                               const parameter_group *group);
void parameters_get(const acgp_prior *prior, const parameter_layout *layout, double *values);
/* Fails with ACGP_ERROR_ARGUMENT on a value that is out of range. */
bool parameters_set(acgp_prior *prior, const parameter_layout *layout, const double *values, fault *f);

/* A prior's values at some time. It starts zeroed, and `values` is to be freed. */
typedef struct {
    double *values;
} parameter_memory;

void parameters_remember(parameter_memory *memory, const acgp_prior *prior);
bool parameters_are_remembered(const parameter_memory *memory, const acgp_prior *prior);

/* What may be known of each value, laid out as the values are; or NULL. */
typedef struct {
    const double *gradient, *errors, *standard_errors; /* the second are the gradient's */
    const int *at_bound;
} parameter_extras;

/* The public view: one allocation, which ends with an entry that has no name. */
acgp_parameter *parameters_publish(const acgp_prior *prior, parameter_extras extras, fault *f);
const acgp_parameter *parameters_entry(const acgp_parameter *published, int index);

#endif
