/* A fit's time. It goes in phases, and one that runs out of time ends with the best that it has. Every answer
 * here is the same on all MPI ranks. */
#ifndef ACGP_FIT_OBJECTIVE_BUDGET_H
#define ACGP_FIT_OBJECTIVE_BUDGET_H

#include "backend/engine.h"

/* The overrun that is promised is a fifth or half a second. Planning uses half of it. */
static const double overrun_share = 0.1, overrun_seconds = 0.25;
/* The least share of a limit that binds that a phase gets. */
static const double least_phase_share = 0.3;

#define BUDGET_RAN_OUT "the time ran out; the model has the best parameters so far"
#define BUDGET_INTERRUPTED "the fit was interrupted; the model has the best parameters so far"

typedef struct {
    engine *engine;
    double start;          /* on the clock; the other times count from it */
    double limit;          /* or 0 */
    double deadline;       /* of the present phase, or 0 */
    bool expired;          /* the present phase has run out of time */
    bool hurried;          /* some phase has */
    double interrupted_at; /* or 0 */
} budget;

double budget_spent(const budget *b);
/* Until the model is due, under a limit or after an interruption; otherwise infinity. */
double budget_left(const budget *b);
/* Begins a phase, after which others will take at least so many seconds. */
void budget_begin_phase(budget *b, double later_seconds);
/* Whether work of so many seconds would pass the deadline. If so, the phase has expired. */
bool budget_lacks(budget *b, double seconds);
/* Takes a cancellation as a request for the best model so far. */
void budget_take_interruption(budget *b);

#endif
