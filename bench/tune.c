/* acgp-bench tune: fits on a random two thirds of a standardised file. Afterwards, the parameters of a few
 * moments of each fit are scored as an exact GP on all of those rows, whatever cap the fit had. A finished
 * model that has all the rows is scored as it is. */
#include "commands.h"
#include "results.h"

#include "gp/context.h"
#include "gp/data.h"
#include "gp/options.h"
#include "tools/cli/progress.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const char *const strategy_names[] = {"staged", "paper", "exact"};

typedef struct {
    job job;
    results out;
    double *columns;
    acgp_data *train, *test;
    acgp_strategy strategy;
    acgp_fit_step *steps; /* which own their kernels */
    size_t step_count, step_capacity;
    fault step_fault;
} tuning;

static bool take_rows(tuning *t, int64_t first, int64_t count, acgp_data **data) {
    int64_t rows = t->job.data->rows;
    int inputs = t->job.data->inputs;
    const double *x = t->columns + first, *y = x + inputs * rows;
    return job_check(&t->job,
                     acgp_data_from_arrays(t->job.context, count, inputs,
                                           &(acgp_array){.values = x, .row_stride = 1, .column_stride = rows},
                                           &(acgp_array){y, 1}, &(acgp_array){y + rows, 1}, data));
}

static bool split(tuning *t) {
    job *j = &t->job;
    int64_t rows = j->data->rows, training = rows * 2 / 3;
    if (rows < 3)
        return job_fail(j, "a split needs at least 3 rows");
    fault *f = context_begin(j->context);
    t->columns = host_alloc(f, rows, (j->data->inputs + 2) * sizeof(double));
    if (t->columns)
        data_read(j->data, shuffle_make(rows, j->options->seed, true), 0, rows, t->columns, f);
    return job_check_all(j, f->status) && take_rows(t, 0, training, &t->train) &&
           take_rows(t, training, rows - training, &t->test);
}

static int keep_step(void *user, const acgp_fit_step *step) {
    tuning *t = user;
    progress_show("%s: %" PRId64 " rows, evaluation %" PRId64 ", log p(y) per row %.5f, %.0f s",
                  strategy_names[t->strategy], step->rows, step->evaluations, step->lml / (double)step->rows,
                  step->seconds);
    if (!host_reserve(&t->step_fault, &t->steps, &t->step_capacity, t->step_count + 1, sizeof *step))
        return 1;
    acgp_fit_step *kept = &t->steps[t->step_count++];
    *kept = *step;
    kept->kernel = host_string(&t->step_fault, step->kernel, strlen(step->kernel));
    return !kept->kernel;
}

static void forget_steps(tuning *t) {
    while (t->step_count)
        free((char *)t->steps[--t->step_count].kernel);
}

typedef struct {
    double rows, rmse, nlpd, lml;
} scores;

static scores score_model(tuning *t, acgp_model *model) {
    const acgp_model_info *info = acgp_model_describe(model);
    scores s = {(double)info->rows_factored, .lml = info->lml};
    job_check(&t->job, acgp_score(model, t->test, &s.rmse, &s.nlpd));
    return s;
}

static scores score_step(tuning *t, const acgp_fit_step *step) {
    job *j = &t->job;
    acgp_options as_given = options_or_defaults(NULL);
    as_given.strategy = ACGP_STRATEGY_NONE;
    as_given.method = ACGP_METHOD_EXACT;
    acgp_prior *prior = NULL;
    acgp_model *model = NULL;
    scores s = {0};
    if (job_check(j, acgp_prior_create(j->context, step->kernel, &prior)) &&
        job_check(j, acgp_prior_set_noise(prior, step->noise)) &&
        job_check(j, acgp_prior_set_mean(prior, step->mean)) &&
        job_check(j, acgp_fit(prior, t->train, &as_given, &model)))
        s = score_model(t, model);
    acgp_model_destroy(model);
    acgp_prior_destroy(prior);
    return s;
}

static void record(tuning *t, const acgp_fit_step *step, scores s) {
    if (t->job.exit_status)
        return;
    results_text(&t->out, strategy_names[t->strategy]);
    RESULTS_NUMBERS(&t->out, step->seconds, (double)step->evaluations, (double)step->rows, s.rows, s.rmse,
                    s.nlpd, s.lml, step->noise, step->mean);
    results_text(&t->out, step->kernel);
}

/* At times that are evenly spaced on a logarithmic axis, from a hundredth of the fit or its first step. */
static void record_checkpoints(tuning *t, int64_t count) {
    size_t last = t->step_count - 1, reached = 0;
    double end = t->steps[last].seconds, start = fmax(t->steps[0].seconds, end / 100);
    for (int64_t k = 0; k < count && reached < last && !t->job.exit_status; k++) {
        double time = start * pow(end / start, (double)k / (double)count);
        size_t before = reached;
        while (reached < last && t->steps[reached].seconds <= time)
            reached++;
        if (reached > before)
            record(t, &t->steps[reached - 1], score_step(t, &t->steps[reached - 1]));
    }
}

/* Adds the finished model as the last step. */
static bool keep_model(tuning *t, const acgp_model_info *info) {
    keep_step(t, &(acgp_fit_step){.evaluations = info->evaluations,
                                  .rows = info->rows_factored,
                                  .lml = info->lml,
                                  .seconds = info->seconds,
                                  .kernel = info->kernel,
                                  .noise = info->noise,
                                  .mean = info->mean});
    return !t->step_fault.status || job_fail(&t->job, "out of memory for the fit's steps");
}

static void run_strategy(tuning *t, int64_t checkpoints) {
    job *j = &t->job;
    acgp_model *model = NULL;
    bool fitted = job_check(j, acgp_options_set_strategy(j->options, t->strategy)) &&
                  job_check(j, acgp_context_release_memory(j->context)) &&
                  job_check(j, acgp_fit(j->prior, t->train, j->options, &model)) &&
                  keep_model(t, acgp_model_describe(model));
    const acgp_model_info *info = fitted ? acgp_model_describe(model) : NULL;
    bool whole = info && info->rows_factored + info->repeats == t->train->rows;
    scores final = whole ? score_model(t, model) : (scores){0};
    acgp_model_destroy(model);
    if (fitted) {
        const acgp_fit_step *last = &t->steps[t->step_count - 1];
        record_checkpoints(t, checkpoints);
        record(t, last, whole || j->exit_status ? final : score_step(t, last));
    }
    forget_steps(t);
}

int command_tune(arguments *args) {
    tuning t = {.columns = NULL};
    job *j = &t.job;
    int64_t checkpoints = flag_count(args, FLAG_CHECKPOINTS, 0, 8);
    args->values[FLAG_STANDARDIZE] = "";
    if (job_open(j, args) && job_check(j, acgp_options_set_fit_progress(j->options, keep_step, &t)) &&
        job_read(j, args->operands[0]) && split(&t)) {
        acgp_strategy first = j->options->strategy,
                      last = args->values[FLAG_STRATEGY] ? first : ACGP_STRATEGY_EXACT;
        t.out = results_open(
            j, "strategy,seconds,evaluations,rows_fitted,rows_factored,rmse,nlpd,lml,noise,mean,kernel");
        for (t.strategy = first; t.strategy <= last && !j->exit_status; t.strategy++)
            run_strategy(&t, checkpoints);
        results_close(&t.out);
    }
    acgp_data_destroy(t.train);
    acgp_data_destroy(t.test);
    free(t.columns);
    free(t.steps);
    return job_close(j);
}
