/* How many neighbours a prediction needs, by leaving rows out under ever more. */
#ifndef ACGP_FIT_APPRAISAL_H
#define ACGP_FIT_APPRAISAL_H

#include "fit/objective/objective.h"

/* How near the predictions of neighbours are to exact ones. */
typedef struct {
    bool good;           /* as good as exact */
    bool needs_inducing; /* the noise is so heavy that their log p(y) misses much of what the rows tell */
    double nlpd;         /* on the held-out rows; infinite if there was no time to measure it */
    char name[32];       /* such as "64 neighbours" */
    char reason[160];    /* for keeping them, in a sentence */
    char shortfall[160]; /* and for going on to a solver of exact quality */
} appraisal;

/* On the last `count` rows of the sample. It leaves in the evaluator what its posterior is to have, and may
 * give up early unless it is `determined`. */
appraisal appraise(const objective *o, solution found, int64_t count, bool determined);

#endif
