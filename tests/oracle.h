/* A textbook GP in long double, which shares no code with the library. */
#ifndef ACGP_TESTS_ORACLE_H
#define ACGP_TESTS_ORACLE_H

#include "support.h"

typedef long double (*oracle_kernel)(const double *x, const double *z, int inputs);

/* A kernel as the library's expression, and as a plain function. */
typedef struct {
    const char *expression;
    oracle_kernel function;
} kernel_pair;

/* The first RADIAL_KERNELS are se, ou, matern32 and matern52. Those after SINGLE_KERNELS need two inputs. */
enum { RADIAL_KERNELS = 4, SINGLE_KERNELS = 8, ORACLE_KERNELS = 10 };
extern const kernel_pair oracle_kernels[ORACLE_KERNELS];

double oracle_lml(oracle_kernel k, sample s, double noise);
/* The posterior of f at the rows of `at`: the means, and the row-major covariance. */
void oracle_predict(oracle_kernel k, sample s, double noise, sample at, double *mean, double *covariance);

#endif
