/* The block loop: factor a block, bound the rest, and stop when the bounds are close enough. */
#ifndef ACGP_LOOP_H
#define ACGP_LOOP_H

#include "adaptive/climber.h"
#include "adaptive/iterator.h"
#include "adaptive/rule.h"
#include "solvers/cholesky/factor.h"

/* What the loop drives: a factor, or a recording of one. Each function gets `self`. */
typedef struct {
    void *self;
    rule_state (*state)(void *self);
    /* The height of the next block, before any cap. */
    int64_t (*next_rows)(void *self);
    /* Makes room for the next block, and then factors it. Each returns false at the cap. */
    bool (*reserve)(void *self);
    bool (*extend)(void *self);
    /* Grows the survey of the rows that are not factored. */
    void (*probe)(void *self, survey *s, const int64_t wanted[TIERS]);
    /* As probe_suspects. It may be NULL. */
    double (*suspect)(void *self, int64_t first);
    void (*climb)(void *self, const int64_t blocks[RUNGS]);
    /* As iterator_run. It may be NULL if the state never has a cost for it. */
    bool (*iterate)(void *self, double budget, acgp_result *result);
    /* Blocks are to be lower while a stop is near. */
    void (*pace)(void *self, bool stop_is_near);
} loop_subject;

/* Runs until the rule stops, or the rows or the room end, and writes the result's trace. */
acgp_stop loop_drive(const loop_subject *subject, const acgp_options *options, acgp_result *result, fault *f);

/* The same on a newly opened factor. It also fills in the numbers in the result's summary. The climber and
 * the iterator may be NULL. */
void loop_run(factor *f, climber *c, iterator *it, const acgp_options *options, acgp_result *result);

#endif
