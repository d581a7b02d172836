/* A curve along the time input. Where its cycles are too short for a line, each step of the curve has several
 * points, and is drawn as their envelope. */
#ifndef ACGP_TOOLS_PLOT_TRACE_H
#define ACGP_TOOLS_PLOT_TRACE_H

#include "tools/plot/picture.h"

typedef struct {
    int64_t steps, each; /* the points of one step follow each other */
    double *points;      /* row-major; to be freed */
    double *x;           /* of the steps, in the same allocation */
} trace;

/* A model with other inputs is traced at its rows. The points are NULL if there are none, or after a fault.
 */
trace trace_open(const picture *p, ruler along);
/* Has the panel's height take in a band, opens the panel, and draws. Each array has a value for every point,
 * and is spoilt. */
void trace_draw(const trace *t, panel_frame *f, const char *title, double *mean, double *lower,
                double *upper);

#endif
