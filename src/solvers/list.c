#include "solvers/list.h"

#define SOLVERS(X)                                                                                           \
    X(cholesky_solver)                                                                                       \
    X(vecchia_solver)                                                                                        \
    X(cg_solver)

#define DECLARE(table) extern const solver_table table;
#define POINT_AT(table) &(table),
SOLVERS(DECLARE)
const solver_table *const solver_list[] = {SOLVERS(POINT_AT) NULL};
