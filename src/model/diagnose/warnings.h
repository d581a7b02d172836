/* What the user should know of a finished fit. A good one is silent. docs/troubleshooting.md explains each
 * warning. */
#ifndef ACGP_MODEL_DIAGNOSE_WARNINGS_H
#define ACGP_MODEL_DIAGNOSE_WARNINGS_H

#include "fit/objective/objective.h"

/* `best` is the model's optimum, which has no point if the fit did not optimise. */
void diagnose(const objective *o, optimum best, acgp_model *model);
/* Only of the rows that the model lacks, out of so many that were fetched. */
void diagnose_rows(const acgp_model *model, int64_t fetched);

#endif
