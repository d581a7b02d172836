/* A back end that does its work on the CPU, but with a card's traits, and keeps the clocks that the host and
 * the card would have. */
#ifndef ACGP_BENCH_TRACE_H
#define ACGP_BENCH_TRACE_H

#include "prices.h"

#include "backend/engine.h"

typedef struct {
    double host, device; /* when each is next free */
    double costs[COSTS]; /* the card's busy time */
    /* The host's: measured on one thread, measured in tasks and shared among the cores, and spent on calls to
     * CUDA. */
    double serial, threaded, calls;
    int64_t launches, waits;
} timeline;

/* For an engine that is open on the CPU. There is one trace at a time. */
void trace_begin(engine *e, const card *c, int cores);
timeline trace_end(engine *e);

#endif
