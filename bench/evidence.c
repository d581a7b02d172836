/* acgp-bench evidence: log p(y of the first n rows) after every block. */
#include "commands.h"
#include "grid.h"

#include "gp/options.h"
#include "solvers/cholesky/precision.h"

#include <stdlib.h>

enum { POINTS = 64, LEAST_BLOCK = 64, MOST_BLOCK = 1024 };

typedef struct {
    struct {
        double rows, lml;
    } * at;
    size_t count, capacity;
} progression;

static double follow(factor *f, void *user) {
    progression *p = user;
    for (p->count = 0; factor_extend(f) && factor_collect(f, NULL); p->count++) {
        if (!host_reserve(f->engine->fault, &p->at, &p->capacity, p->count + 1, sizeof *p->at))
            break;
        p->at[p->count].rows = (double)f->factored;
        p->at[p->count].lml = factor_lml(f);
    }
    if (f->out_of_memory)
        fault_warn(f->engine->fault, "the curve ends early, because memory holds no more rows");
    return precision_bearable(f);
}

static void visit(grid *g) {
    job *j = &g->job;
    const acgp_options *options = j->options;
    int64_t rows = acgp_data_rows(j->data),
            used = options->max_points ? min64(rows, options->max_points) : rows;
    int64_t block_size = options->block_size ? options->block_size
                                             : min64(max64(used / POINTS / 16 * 16, LEAST_BLOCK), MOST_BLOCK);
    progression p = {NULL};
    engine *e = context_enter(j->context);
    if (e) {
        factor f;
        factor_plan plan = {.prior = j->prior,
                            .data = j->data,
                            .order = shuffle_make(rows, g->seed, options->shuffle),
                            .rows = used,
                            .max_points = 0,
                            .block_size = block_size,
                            .single = precision_try_single(j->prior, j->data)};
        precision_run(&f, e, &plan, follow, &p);
        factor_close(&f);
        context_leave(j->context);
    }
    size_t count = job_check(j, j->context->fault.status) ? p.count : 0;
    for (size_t i = 0; i < count; i++) {
        grid_record(g);
        RESULTS_NUMBERS(&g->out, p.at[i].rows, p.at[i].lml);
    }
    free(p.at);
}

int command_evidence(arguments *args) {
    return grid_run(args, GRID_COLUMNS "rows,lml", 5, visit);
}
