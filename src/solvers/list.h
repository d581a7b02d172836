/* The list of solvers. */
#ifndef ACGP_SOLVERS_LIST_H
#define ACGP_SOLVERS_LIST_H

#include "posterior/solver.h"

/* It ends with NULL. */
extern const solver_table *const solver_list[];

/* NULL for auto. */
static inline const solver_table *solver_of(acgp_method method) {
    const solver_table *const *table = solver_list;
    while (*table && (*table)->method != method)
        table++;
    return *table;
}

#endif
