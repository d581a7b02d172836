/* acgp-bench robustness: the default fit against fits that start from the true scales or from many random
 * ones. */
#include "commands.h"
#include "families.h"

#include "base/random.h"
#include "base/statistics.h"
#include "tools/cli/progress.h"
#include "tools/cli/report.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* In nats a row, and as a share of the target's deviation. */
static const double bearable_loss = 0.1, bearable_invention = 0.3;

typedef struct {
    job job;
    json out;
    problem problem;
    acgp_data *train, *test;
    int problems, within, noises, invented;
} study;

typedef struct {
    double lml, nlpd, seconds;
    double swing; /* of the predicted mean, as a share of the target's deviation */
} outcome;

/* From the given scales and share of noise, or without them from the defaults. Warnings are no part of this.
 */
static outcome fit_from(study *s, const double *scales, double noise_share) {
    job *j = &s->job;
    const problem *p = &s->problem;
    double deviation = spread_of(p->y, p->rows).deviation, means[TEST_ROWS], rmse;
    outcome found = {.lml = -INFINITY, .nlpd = INFINITY};
    acgp_model *model = NULL;
    if (!job_set_prior(j))
        return found;
    if ((scales && (acgp_prior_set_lengthscale(j->prior, p->inputs, scales) ||
                    acgp_prior_set_noise(j->prior, noise_share * deviation * deviation))) ||
        acgp_fit(j->prior, s->train, j->options, &model) || acgp_score(model, s->test, &rmse, &found.nlpd) ||
        acgp_predict(model, s->test, ACGP_HOST, means, NULL, NULL)) {
        job_fail(j, "%s", acgp_context_message(j->context));
    } else {
        found.lml = acgp_model_describe(model)->lml;
        found.seconds = acgp_model_describe(model)->seconds;
        found.swing = spread_of(means, TEST_ROWS).deviation / deviation;
    }
    acgp_model_destroy(model);
    return found;
}

/* The NLPD of the true function with its true noise, which no fit can beat but by luck. */
static double least_nlpd(const problem *p) {
    double total = 0;
    for (int i = p->rows; i < p->rows + TEST_ROWS; i++)
        total += pow((p->y[i] - p->truth[i]) / p->noise_deviation, 2);
    return (total / TEST_ROWS + LOG_2PI) / 2 + log(p->noise_deviation);
}

/* The better NLPD of two: from the true scales, and from the random start that ends the highest. */
static double reference_nlpd(study *s, uint64_t seed, int64_t starts) {
    const problem *p = &s->problem;
    outcome best = {.lml = -INFINITY, .nlpd = INFINITY};
    for (int64_t start = 0; start < starts && !s->job.exit_status; start++) {
        double scales[MOST_PROBLEM_INPUTS];
        uint64_t key = mix64(seed) + start;
        for (int d = 0; d < p->inputs; d++)
            scales[d] = 3 * pow(3.0 * p->rows, -random_uniform(key, d) / sqrt(p->inputs));
        outcome found = fit_from(s, scales, pow(100, -random_uniform(key, MOST_PROBLEM_INPUTS)));
        best = found.lml > best.lml ? found : best;
    }
    return fmin(best.nlpd,
                fit_from(s, p->scales, pow(p->noise_deviation / spread_of(p->y, p->rows).deviation, 2)).nlpd);
}

static void record(study *s, uint64_t seed, outcome ours, double reference) {
    const problem *p = &s->problem;
    bool within = ours.nlpd <= reference + bearable_loss,
         invented = !p->has_signal && ours.swing > bearable_invention;
    s->problems++;
    s->within += within;
    s->noises += !p->has_signal;
    s->invented += invented;
    progress_clear();
    if (s->job.json) {
        json_open(&s->out, NULL, '{');
        json_integer(&s->out, "seed", (int64_t)seed);
        json_string(&s->out, "family", p->family);
        json_integer(&s->out, "rows", p->rows);
        json_integer(&s->out, "inputs", p->inputs);
        json_number(&s->out, "nlpd", ours.nlpd);
        json_number(&s->out, "reference_nlpd", reference);
        json_number(&s->out, "seconds", ours.seconds);
        json_close(&s->out, '}');
    } else if ((!within || invented) && !s->job.quiet) {
        printf("seed %" PRIu64 " (%s, %d rows, %d inputs): NLPD %.3f against %.3f%s\n", seed, p->family,
               p->rows, p->inputs, ours.nlpd, reference, invented ? ", with a signal that is not there" : "");
    }
}

static void run_problem(study *s, uint64_t seed, int64_t starts) {
    job *j = &s->job;
    const problem *p = &s->problem;
    progress_show("problem %d: %s, %d rows, %d inputs", s->problems + 1, p->family, p->rows, p->inputs);
    if (job_check(j, acgp_data_create(j->context, p->rows, p->inputs, p->x, p->y, &s->train)) &&
        job_check(j, acgp_data_create(j->context, TEST_ROWS, p->inputs, p->x + p->rows * p->inputs,
                                      p->y + p->rows, &s->test))) {
        outcome ours = fit_from(s, NULL, 0);
        double least = least_nlpd(p);
        record(s, seed, ours, ours.nlpd <= least + bearable_loss ? least : reference_nlpd(s, seed, starts));
    }
    acgp_data_destroy(s->train);
    acgp_data_destroy(s->test);
    s->train = s->test = NULL;
}

static void report(study *s) {
    if (!s->job.json) {
        printf("%d of %d problems are within %g of the reference's NLPD; a signal was invented in %d of %d "
               "of pure noise.\n",
               s->within, s->problems, bearable_loss, s->invented, s->noises);
        return;
    }
    json_close(&s->out, ']');
    json_integer(&s->out, "problems", s->problems);
    json_integer(&s->out, "within", s->within);
    json_integer(&s->out, "pure_noise", s->noises);
    json_integer(&s->out, "invented", s->invented);
    json_close(&s->out, '}');
}

int command_robustness(arguments *args) {
    static study s;
    int64_t count = flag_count(args, FLAG_REPEATS, 1, 200), first = flag_count(args, FLAG_SEED, 0, 0),
            starts = flag_count(args, FLAG_STARTS, 0, 20),
            most_rows = flag_count(args, FLAG_ROWS, 50, MOST_PROBLEM_ROWS);
    if (!job_open(&s.job, args))
        return job_close(&s.job);
    if (s.job.json) {
        json_open(&s.out, NULL, '{');
        json_open(&s.out, "records", '[');
    }
    for (int64_t i = 0; i < count && !s.job.exit_status; i++) {
        problem_draw(&s.problem, (uint64_t)first + i, (int)min64(most_rows, MOST_PROBLEM_ROWS));
        run_problem(&s, (uint64_t)first + i, starts);
    }
    if (!s.job.exit_status)
        report(&s);
    return job_close(&s.job);
}
