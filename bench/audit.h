/* The audit: shortcuts against the exact result in double, and what must hold of any result. */
#ifndef ACGP_BENCH_AUDIT_H
#define ACGP_BENCH_AUDIT_H

#include "drawn.h"

#include "tools/cli/job.h"

#include <acgp/posterior.h>

typedef struct {
    acgp_context *context;
    drawn problem;
    written table;
    char remark[256]; /* the numbers that were compared, or why there are none */
    double coverage;  /* of the 95% intervals, if the check has measured it */
} audit;

/* A check returns its error in tolerances. It returns NaN if the library refused the problem or said that its
 * number is not to be trusted, since only silent errors are sought. */
typedef struct {
    const char *name;
    double (*run)(audit *a);
    int share;                 /* of the problems, beside the other checks' */
    int least_rows, most_rows; /* 0 if it writes a table of its own, by the seed */
    design design;
} audit_check;

/* Each list ends with a check that has no name. A new shortcut gets a line in any but the last two. */
extern const audit_check shortcut_checks[], posterior_checks[], outcome_checks[], map_checks[],
    truth_checks[], invariance_checks[];

/* What the library is asked to do with a->table. The zero value is exact, and has the true parameters. */
typedef struct {
    bool fitted;                 /* by the default strategy, and from no parameters unless there is a start */
    bool true_start, free_noise; /* the second leaves the noise out of the first */
    const acgp_model *start;
    bool chosen;            /* by the kernel "auto" */
    bool plain;             /* without the weak priors */
    bool single, automatic; /* the precision, which is otherwise double */
    double rtol, max_seconds;
    acgp_method method;
    acgp_strategy strategy;
    int restarts;
    int more_rows;              /* of the held-out ones, or fewer if it is negative */
    acgp_likelihood likelihood; /* which has no noise */
    bool varying_noise, fills;
    const char *trend;
} request;

typedef struct {
    bool refused, warned;
    acgp_summary summary;
} audited_lml;

/* Their values are those of the problem's plain units. */
audited_lml audit_lml(audit *a, request r);
/* NULL if it is refused, or draws a warning. */
acgp_posterior *audit_posterior(audit *a, request r);
/* NULL if it is refused. */
acgp_model *audit_model(audit *a, request r);
double audit_model_lml(const audit *a, const acgp_model *model);
/* So many of the held-out rows, filled as the model's were. To be destroyed; NULL for no model. */
acgp_data *audit_held_rows(audit *a, const acgp_model *model, int rows);
/* On so many of the held-out rows; NaN for no model. */
double audit_nlpd(audit *a, acgp_model *model, int rows);
/* It takes the model. The tolerance is relative for a model that is far from the data. */
double audit_beside(audit *a, acgp_model *model, bool vouched, request exact, double tolerance);
/* What the last digit of the targets as they are written can do to the log density of one of them. */
double audit_last_digit(const audit *a);
/* Writes the remark, and returns the difference in tolerances. */
double audit_compare(audit *a, const char *what, double found, double expected, double tolerance);
/* The same, but any higher value is as good. */
double audit_at_least(audit *a, const char *what, double found, double expected, double tolerance);

#endif
