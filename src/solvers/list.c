#include "solvers/list.h"

#include "solvers/cg/solver.h"
#include "solvers/cholesky/solver.h"
#include "solvers/vecchia/solver.h"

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
