#include "model/advice.h"

#include "base/constants.h"
#include "base/statistics.h"
#include "model/members.h"

#include <math.h>
#include <stdlib.h>

static double surprise(const trial *t) {
    return fabs(t->target - t->mean) / sqrt(t->variance);
}

typedef struct {
    double along, size;
} ranked;

static int by_place(const void *left, const void *right) {
    const ranked *a = left, *b = right;
    return (a->along > b->along) - (a->along < b->along);
}

/* Glejser's test on ranks: how much of the errors' sizes a line and a bend explain, as a chi-square with two
 * degrees of freedom. Sizes bear heavy tails far better than squares. */
static double glejser(ranked *rows, int64_t count) {
    qsort(rows, count, sizeof *rows, by_place);
    double n = (double)count, mean = 0, variance = 0, statistic = 0;
    for (int64_t i = 0; i < count; i++)
        mean += rows[i].size / n;
    for (int64_t first = 0, end = 0; first < count; first = end) {
        while (end < count && rows[end].along == rows[first].along)
            end++;
        for (int64_t i = first; i < end; i++) {
            variance += square(rows[i].size - mean) / n;
            rows[i].along = (double)(first + end) / n - 1;
        }
    }
    double sums[5] = {0}, line = 0, bend = 0;
    for (int64_t i = 0; i < count; i++) {
        for (int power = 2; power < 5; power++)
            sums[power] += pow(rows[i].along, power);
        line += rows[i].along * (rows[i].size - mean);
        bend += square(rows[i].along) * (rows[i].size - mean);
    }
    if (!(sums[2] > 0 && variance > 0))
        return 0;
    double left = sums[4] - square(sums[2]) / n - square(sums[3]) / sums[2];
    statistic =
        square(line) / sums[2] + (left > 1e-9 * n ? square(bend - line * sums[3] / sums[2]) / left : 0);
    return statistic / variance;
}

/* By Bonferroni's bound over the level and the inputs. */
bool advice_noise_varies(const acgp_model *model, const struct model_verdict *v) {
    ranked *rows = host_alloc(&model->context->fault, v->summary.rows, sizeof *rows);
    double most = 0;
    for (int input = -1; rows && input < model->info.inputs; input++) {
        int64_t count = 0;
        for (const trial *t = v->trials; t < v->trials + v->trial_count; t++)
            if (t->sampled && isfinite(surprise(t)))
                rows[count++] =
                    (ranked){input < 0 ? t->mean : strided_get(model->source.x, t->row, input), surprise(t)};
        most = fmax(most, glejser(rows, count));
    }
    free(rows);
    return most / 2 > log((model->info.inputs + 1) / advice_chance);
}

/* Geary's test: the mean size of a Gaussian error is sqrt(2 / pi) of its deviation. It is to fall as low as
 * with about 5 degrees of freedom. */
static bool has_heavy_tails(const struct model_verdict *v) {
    double rows = (double)v->summary.rows, sizes = 0, squares = 0;
    for (const trial *t = v->trials; t < v->trials + v->trial_count; t++) {
        sizes += t->sampled * surprise(t) / rows;
        squares += t->sampled * square(surprise(t)) / rows;
    }
    return sizes / sqrt(squares) < fmin(heavy_geary_ratio, sqrt(2 / M_PI) + normal_quantile(advice_chance) *
                                                                                sqrt((1 - 3 / M_PI) / rows));
}

/* Whole numbers that are far from 0 are as likely a rounded measure, and a Gaussian serves them. By the rule
 * of three, a rate below 3 still gives zeros. */
static advice of_values(const acgp_model *model, const struct model_verdict *v) {
    double least = INFINITY, most = -INFINITY;
    bool whole = true;
    for (int64_t i = 0; i < model->rows.count; i++) {
        double y = model_target(model, i);
        least = fmin(least, y);
        most = fmax(most, y);
        whole = whole && fabs(y - round(y)) <= 1e-9 * fmax(1, fabs(y));
    }
    if (whole && round(least) == 0 && round(most) == 1)
        return (advice){"the target is only ever 0 or 1; as a class it gets a probability",
                        "likelihood bernoulli"};
    if (!whole || round(least) < 0 || least == most || least > 3)
        return (advice){0};
    double mean = 0;
    for (const trial *t = v->trials; t < v->trials + v->trial_count; t++)
        mean += t->sampled * t->observed / (double)v->summary.rows;
    return (advice){"the target looks like a count, which has a likelihood of its own",
                    square(v->summary.rmse) > 2 * mean ? "likelihood negative-binomial"
                                                       : "likelihood poisson"};
}

static advice of_errors(const acgp_model *model, const struct model_verdict *v) {
    if (!(v->summary.rmse > negligible_error * v->summary.deviation))
        return (advice){0};
    if (!model->info.varying_noise && advice_noise_varies(model, v))
        return (advice){"the errors are larger in some places than in others; the noise can follow them",
                        "varying-noise"};
    if (has_heavy_tails(v))
        return (advice){"the errors have heavy tails; Student's t keeps outliers from bending the fit",
                        "likelihood student"};
    return (advice){0};
}

/* Only of a kernel of one term, since whoever writes more knows what they want. */
static bool may_advise_kernel(const acgp_model *model) {
    const kernel *k = &model->prior->kernel;
    return !*model->info.findings && k->term_count == 1 && term_is_radial(k->terms->kind);
}

static const char *of_table_kernel(const acgp_model *model, const struct model_verdict *v) {
    int64_t below = 0;
    for (const trial *t = v->trials; t < v->trials + v->trial_count; t++) {
        gaussian own = model_in_own_units(model, t->mean, t->variance);
        below += t->sampled && own.mean < sqrt(own.variance);
    }
    acgp_data own = data_with_target(&model->chosen, 0);
    if (model_is_gaussian(model) && !model->target && 10 * below > v->summary.rows &&
        members_least_target(&own) >= 0)
        return "the target is never negative, but many intervals are; the kernel auto keeps them above 0";
    return model->rows.count < FEW_ROWS && !model->prior->likelihood
               ? "so few rows leave the kernel uncertain; the kernel auto averages several"
               : NULL;
}

advice advice_for(const acgp_model *model, const struct model_verdict *v) {
    static const advice none = {"", ""};
    if (!model->info.evaluations)
        return none;
    bool gaussian =
        !model->prior->likelihood && model->info.targets == 1 && model->rows.count >= LEAST_REVIEWED_ROWS;
    if (may_advise_kernel(model) && model->dated)
        return (advice){"one term cannot forecast a trend or a season; the kernel auto looks for both",
                        "kernel auto"};
    advice found = gaussian ? of_values(model, v) : (advice){0};
    const char *of_kernel = may_advise_kernel(model) ? of_table_kernel(model, v) : NULL;
    if (!found.text && of_kernel && model->rows.count >= FEW_ROWS)
        return (advice){of_kernel, "kernel auto"};
    found = !found.text && gaussian ? of_errors(model, v) : found;
    return found.text ? found : of_kernel ? (advice){of_kernel, "kernel auto"} : none;
}
