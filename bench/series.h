/* The kernel ou on one input is a Markov process, so its draws and its exact log p(y) take linear time. */
#ifndef ACGP_BENCH_SERIES_H
#define ACGP_BENCH_SERIES_H

#include "tools/cli/job.h"

typedef struct {
    double lengthscale, variance, noise;
} series_prior;

/* Makes the job's data a draw at random times, one a unit on average. */
bool series_generate(job *j, series_prior prior, int64_t rows);
/* Of the job's data, along an input that is counted from 0, by a Kalman filter. NaN if memory runs out. */
double series_lml(const job *j, series_prior prior, int input);

#endif
