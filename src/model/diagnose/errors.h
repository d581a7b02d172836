/* Warnings from the errors of rows that are left out. */
#ifndef ACGP_MODEL_DIAGNOSE_ERRORS_H
#define ACGP_MODEL_DIAGNOSE_ERRORS_H

#include "fit/objective/objective.h"

/* This makes the model's verdicts. */
void diagnose_errors(const objective *o, acgp_model *model);

#endif
