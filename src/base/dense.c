#include "base/dense.h"

#include <stddef.h>

int dense_invert(double *matrix, int side, double least_share, double *scratch) {
    size_t n = side;
    for (size_t k = 0; k < n; k++)
        scratch[k] = matrix[k * (n + 1)];
    for (size_t k = 0; k < n; k++) {
        double *own = matrix + k * n, pivot = own[k];
        if (!(pivot > least_share * scratch[k] && pivot > 0))
            return (int)k;
        own[k] = 1;
        for (size_t j = 0; j < n; j++)
            own[j] /= pivot;
        for (double *row = matrix; row < matrix + n * n; row += n) {
            double times = row[k];
            row[k] = row == own ? times : 0;
            for (size_t j = 0; row != own && j < n; j++)
                row[j] -= times * own[j];
        }
    }
    return -1;
}
