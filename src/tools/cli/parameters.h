/* Parameters and a trend's effects, on their way out as text or JSON. */
#ifndef ACGP_TOOLS_CLI_PARAMETERS_H
#define ACGP_TOOLS_CLI_PARAMETERS_H

#include "tools/cli/job.h"
#include "tools/cli/json.h"

/* The parameters of one or the other. */
typedef struct {
    const acgp_result *result;
    const acgp_model *model;
} listing;

typedef enum { PART_GRADIENT, PART_GRADIENT_ERROR, PART_ERRORS } listed_part;

/* The first term's stand beside the noise's and the mean's; "terms" has every term's. */
void parameters_put(json *out, listing of, listed_part part);

/* The keys "errors", "unidentified" and "trend", as far as the model has them. */
void parameters_put_estimates(json *out, const acgp_model *model, const char *const *names);

void parameters_print(job *j, const char *const *names);

#endif
