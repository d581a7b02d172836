#include "solver/solvers.h"

#include "solver/exact/solver.h"
#include "solver/iterative/solver.h"
#include "solver/nearest/solver.h"

static solver *(*const openers[])(const objective *o, solver_plan plan) = {
    [ACGP_METHOD_EXACT] = exact_open,
    [ACGP_METHOD_NEIGHBOURS] = nearest_open,
    [ACGP_METHOD_ITERATIVE] = iterative_open,
};

solver *solver_open(acgp_method method, const objective *o, solver_plan plan) {
    return o->engine->fault->status ? NULL : openers[method](o, plan);
}

void solver_close(solver *s) {
    if (s)
        s->table->close(s);
}
