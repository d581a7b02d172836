/* A table of predictions, on its way out as CSV or JSON. */
#ifndef ACGP_CLI_PREDICTIONS_H
#define ACGP_CLI_PREDICTIONS_H

#include <acgp/table.h>
#include <stdbool.h>
#include <stdio.h>

/* Its arrays are rows x targets, and then x levels or x components. Any but the first may be NULL. */
typedef struct {
    const acgp_data *data;
    const char *const *names; /* of the targets */
    int targets;
    double *mean, *variance;
    int level_count, component_count;
    char **levels; /* as they were given */
    const char **components;
    double *quantiles, *component_mean, *component_variance;
    /* Of rows that are the next steps of a series, and no file's. */
    const double *times;
    const char *time_name;
    bool dated;
} predictions;

void predictions_write_csv(FILE *out, const void *content);
void predictions_write_json(const predictions *p);

#endif
