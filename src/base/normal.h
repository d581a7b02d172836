/* The standard Gaussian, for the host and the device. */
#ifndef ACGP_BASE_NORMAL_H
#define ACGP_BASE_NORMAL_H

#include "base/portable.h"

PORTABLE double square(double x) {
    return x * x;
}

PORTABLE double normal_density(double z) {
    return exp(-z * z / 2) / sqrt(2 * M_PI);
}

PORTABLE double normal_below(double z) {
    return erfc(-z / M_SQRT2) / 2;
}

#endif
