#include "fit/objective/budget.h"

#include "base/clock.h"

double budget_spent(const budget *b) {
    return engine_agree(b->engine, clock_seconds() - b->start);
}

double budget_left(const budget *b) {
    double limit = b->interrupted_at > 0 ? b->interrupted_at : b->limit;
    return limit > 0 ? limit + fmax(overrun_share * limit, overrun_seconds) - budget_spent(b) : INFINITY;
}

/* A phase ends when the time that is left is the least that the later ones take, so that a limit which does
 * not bind changes nothing. Where they would take most of it, the limit binds, and the phase gets a share. */
void budget_begin_phase(budget *b, double later_seconds) {
    b->expired = false;
    if (b->limit > 0)
        b->deadline = fmax(least_phase_share * b->limit, b->limit - engine_agree(b->engine, later_seconds));
}

bool budget_lacks(budget *b, double seconds) {
    if (b->deadline > 0 && !b->expired && !b->engine->fault->status)
        b->expired = engine_agree(b->engine, clock_seconds() - b->start + seconds) > b->deadline;
    b->hurried = b->hurried || b->expired;
    return b->expired;
}

void budget_take_interruption(budget *b) {
    if (!engine_recover(b->engine))
        return;
    b->interrupted_at = budget_spent(b);
    b->engine->was_interrupted = true;
    fault_warn(b->engine->fault, BUDGET_INTERRUPTED);
}
