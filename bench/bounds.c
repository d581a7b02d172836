/* acgp-bench bounds: every check of both rules on the way to the exact value. */
#include "commands.h"
#include "grid.h"

#include "gp/options.h"

static void record_check(grid *g, const char *method, const acgp_check *c) {
    grid_record(g);
    results_text(&g->out, method);
    RESULTS_NUMBERS(&g->out, (double)c->rows_factored, c->seconds, c->logdet_lower, c->logdet_upper,
                    c->quad_lower, c->quad_upper, c->lower, c->upper);
}

/* A run that asks for the exact value still evaluates its rule after every block. */
static void follow_rule(grid *g, acgp_rule rule) {
    job *j = &g->job;
    bool paper = rule == ACGP_RULE_PAPER;
    int64_t block_size = flag_count(j->args, FLAG_BLOCK_SIZE, 2, paper ? PAPER_BLOCK_SIZE : 0);
    acgp_result *result = NULL;
    if (j->exit_status || !job_check(j, acgp_options_set_tolerance(j->options, 0, 0)) ||
        !job_check(j, acgp_options_set_rule(j->options, rule)) ||
        !job_check(j, acgp_options_set_block_size(j->options, block_size)) ||
        !job_check(j, acgp_lml(j->prior, j->data, j->options, &result)))
        return;
    const acgp_check *check;
    for (int64_t i = 0; (check = acgp_result_check(result, i)); i++)
        record_check(g, paper ? "paper" : "calibrated", check);
    const acgp_summary *s = acgp_result_summary(result);
    if (!paper && s->stop == ACGP_STOP_EXACT)
        record_check(g, "exact",
                     &(acgp_check){.rows_factored = s->rows,
                                   .rows_seen = s->rows,
                                   .estimate = s->lml,
                                   .lower = s->lower,
                                   .upper = s->upper,
                                   .logdet_lower = s->logdet_lower,
                                   .logdet_upper = s->logdet_upper,
                                   .quad_lower = s->quad_lower,
                                   .quad_upper = s->quad_upper,
                                   .seconds = s->seconds});
    acgp_result_destroy(result);
}

static void visit(grid *g) {
    follow_rule(g, ACGP_RULE_CALIBRATED);
    follow_rule(g, ACGP_RULE_PAPER);
}

int command_bounds(arguments *args) {
    return grid_run(
        args,
        GRID_COLUMNS
        "method,rows_factored,seconds,logdet_lower,logdet_upper,quad_lower,quad_upper,lower,upper",
        1, visit);
}
