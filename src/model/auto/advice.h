/* Advice is a setting that has been tried on a pilot, and has clearly won there. */
#ifndef ACGP_MODEL_AUTO_ADVICE_H
#define ACGP_MODEL_AUTO_ADVICE_H

#include "model/auto/search.h"

/* As acgp_verdict has them; NULL for none. */
typedef struct {
    const char *text, *setting;
} advice;

/* For a table's fit of all the rows. */
advice advice_find(search *s, candidate_fit *best);

#endif
