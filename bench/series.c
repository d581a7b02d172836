#include "series.h"

#include "base/random.h"
#include "gp/data.h"

#include <stdlib.h>

bool series_generate(job *j, series_prior prior, int64_t rows) {
    double *x = calloc(rows, 2 * sizeof *x), time = 0, state = sqrt(prior.variance) * random_normal(1, rows);
    if (!x)
        return job_fail(j, "memory does not hold the series; give it fewer rows");
    for (int64_t i = 0; i < rows; i++) {
        double gap = -log1p(-random_uniform(0, i)), kept = exp(-gap / prior.lengthscale);
        state = kept * state + sqrt(prior.variance * (1 - kept * kept)) * random_normal(1, i);
        x[i] = time += gap;
        x[rows + i] = state + sqrt(prior.noise) * random_normal(2, i);
    }
    acgp_data_destroy(j->data);
    if (!job_check(j, acgp_data_create(j->context, rows, 1, x, x + rows, &j->data))) {
        free(x);
        return false;
    }
    j->data->owned = x;
    j->data->release = free;
    return true;
}

typedef struct {
    double time, y;
} reading;

static int by_time(const void *a, const void *b) {
    double left = ((const reading *)a)->time, right = ((const reading *)b)->time;
    return (left > right) - (left < right);
}

double series_lml(const job *j, series_prior prior, int input) {
    int64_t rows = j->data->rows, inputs = j->data->inputs;
    reading *all = calloc(rows, sizeof *all);
    double *x = calloc(rows, (inputs + 1) * sizeof *x);
    bool copied = all && x && !acgp_data_copy(j->data, x, x + rows * inputs, NULL);
    for (int64_t i = 0; copied && i < rows; i++)
        all[i] = (reading){.time = x[i * inputs + input], .y = x[rows * inputs + i]};
    free(x);
    if (!copied) {
        free(all);
        return NAN;
    }
    qsort(all, rows, sizeof *all, by_time);
    double mean = 0, variance = prior.variance, lml = 0;
    for (int64_t i = 0; i < rows; i++) {
        double kept = i ? exp((all[i - 1].time - all[i].time) / prior.lengthscale) : 1;
        mean *= kept;
        variance = prior.variance + kept * kept * (variance - prior.variance);
        double total = variance + prior.noise, residual = all[i].y - mean;
        lml -= (log(total) + residual * residual / total + LOG_2PI) / 2;
        mean += variance / total * residual;
        variance *= prior.noise / total;
    }
    free(all);
    return lml;
}
