#include "grid.h"

#include <math.h>
#include <stdlib.h>

void grid_record(grid *g) {
    results_text(&g->out, g->kernel);
    RESULTS_NUMBERS(&g->out, g->log_lengthscale, (double)g->seed);
}

static void visit_shuffles(grid *g, int64_t repeats, void (*visit)(grid *g)) {
    job *j = &g->job;
    double lengthscale = exp(g->log_lengthscale);
    uint64_t first = flag_count(j->args, FLAG_SEED, 0, 0);
    j->args->values[FLAG_KERNEL] = g->kernel;
    if (!job_set_prior(j) || !job_check(j, acgp_prior_set_lengthscale(j->prior, 1, &lengthscale)))
        return;
    for (g->seed = first; g->seed - first < (uint64_t)repeats && !j->exit_status; g->seed++)
        if (job_check(j, acgp_options_set_seed(j->options, g->seed)))
            visit(g);
}

int grid_run(arguments *args, const char *columns, int64_t default_repeats, void (*visit)(grid *g)) {
    const char *chosen = args->values[FLAG_KERNEL];
    const char *kernels[] = {chosen ? chosen : "se", chosen ? NULL : "ou", NULL};
    if (!args->values[FLAG_LOG_LENGTHSCALES])
        args->values[FLAG_LOG_LENGTHSCALES] = "-1,0,1,2";
    if (!args->values[FLAG_NOISE])
        args->values[FLAG_NOISE] = "0.001";
    args->values[FLAG_STANDARDIZE] = "";
    int count;
    double *logarithms = flag_numbers(args, FLAG_LOG_LENGTHSCALES, &count);
    int64_t repeats = flag_count(args, FLAG_REPEATS, 1, default_repeats);
    grid g;
    if (job_open(&g.job, args) && job_read(&g.job, args->operands[0])) {
        g.out = results_open(&g.job, columns);
        for (int point = 0; kernels[point / count] && !g.job.exit_status; point++) {
            g.kernel = kernels[point / count];
            g.log_lengthscale = logarithms[point % count];
            visit_shuffles(&g, repeats, visit);
        }
        results_close(&g.out);
    }
    free(logarithms);
    return job_close(&g.job);
}
