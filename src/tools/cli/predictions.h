/* A table of predictions, on its way out as CSV or JSON. */
#ifndef ACGP_TOOLS_CLI_PREDICTIONS_H
#define ACGP_TOOLS_CLI_PREDICTIONS_H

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
    int64_t draw_count; /* if it has these in place of all the others, as targets x draws x rows */
    double *draws;
    /* Of rows that are a series' next steps or a grid's nodes, and no file's: rows x inputs. */
    const double *places;
    const char *const *place_names;
    const acgp_input_kind *place_kinds;
    int inputs;
} predictions;

void predictions_write_csv(FILE *out, const void *content);
void predictions_write_json(const predictions *p);

#endif
