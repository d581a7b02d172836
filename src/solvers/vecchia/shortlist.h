/* One search for a cluster of points. The rows that lie within some reach of the cluster's box are listed
 * once, and each point picks its nearest from the list. A point whose choice might differ from that of its
 * own search makes that search instead, so the conditioning rows never depend on the other points. */
#ifndef ACGP_SOLVERS_VECCHIA_SHORTLIST_H
#define ACGP_SOLVERS_VECCHIA_SHORTLIST_H

#include "backend/conditioning_sets.h"

#include <stddef.h>

size_t shortlist_bytes(const seek_job *job);
/* The conditioning rows of one of the job's points, which are in clusters. The scratch starts zeroed, and
 * keeps the lists from one point to the next. */
void shortlist_choose(const seek_job *job, int64_t point, int32_t *conditioning_set, void *scratch);

#endif
