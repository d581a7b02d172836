/* Builds of OpenBLAS that are known to be slow or wrong on some processors. */
#ifndef ACGP_CPU_ADVICE_H
#define ACGP_CPU_ADVICE_H

#include "base/fault.h"

typedef struct {
    const char *description; /* starts with OpenBLAS's version */
    const char *kernels;     /* the processor that OpenBLAS takes this one for */
    bool serial;
    int threads; /* that the context would use */
    bool avx2, avx512, amx;
} blas_setting;

blas_setting advice_setting(int threads);
/* Leaves a warning for each thing that is wrong with the setting. */
void advice_give(const blas_setting *setting, fault *f);

#endif
