/* Whether data suits a term that takes two inputs as a map. */
#ifndef ACGP_GP_KERNEL_MAPS_H
#define ACGP_GP_KERNEL_MAPS_H

#include "gp/data.h"
#include "gp/kernel/kernel.h"

/* By their kinds and their names. */
void maps_check_columns(const term *t, const acgp_data *data, fault *f);

/* Fails on a latitude past a pole, among such columns as data_read writes. */
void maps_check_rows(const kernel *k, const acgp_data *data, shuffle order, int64_t first, int64_t count,
                     const double *columns, fault *f);

#endif
