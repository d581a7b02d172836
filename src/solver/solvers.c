#include "solver/solvers.h"

#include "solver/exact/solver.h"
#include "solver/nearest/solver.h"

static solver *(*const openers[])(const objective *o, int64_t capacity) = {
    [ACGP_METHOD_EXACT] = exact_open,
    [ACGP_METHOD_NEIGHBOURS] = nearest_open,
};

solver *solver_open(acgp_method method, const objective *o, int64_t capacity) {
    return o->engine->fault->status ? NULL : openers[method](o, capacity);
}

void solver_close(solver *s) {
    if (s)
        s->table->close(s);
}
