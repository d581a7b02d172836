/* Device memory for the tests that run on both the emulator and a real GPU. */
#ifndef ACGP_TESTS_DEVICE_H
#define ACGP_TESTS_DEVICE_H

#include "support.h"

#include <cuda_runtime_api.h>

static inline void free_device(void *memory) {
    cudaFree(memory);
}

static inline void *to_device(const void *from, size_t bytes) {
    void *memory = NULL;
    ck_assert(!cudaMalloc(&memory, bytes) && !cudaMemcpy(memory, from, bytes, cudaMemcpyHostToDevice));
    return keep(memory, free_device);
}

static inline double *from_device(const void *from, int64_t count) {
    double *values = doubles(count);
    ck_assert(!cudaMemcpy(values, from, count * sizeof(double), cudaMemcpyDeviceToHost));
    return values;
}

static inline void destroy_device_data(void *object) {
    acgp_data_destroy(object);
}

static inline acgp_data *device_data_of(sample s) {
    size_t column = s.rows * sizeof(double);
    acgp_array x = {to_device(s.x, column * s.inputs), s.inputs, 1, ACGP_DOUBLE, ACGP_DEVICE};
    acgp_array y = {to_device(s.y, column), 1, 0, ACGP_DOUBLE, ACGP_DEVICE};
    acgp_array noise = {s.noise ? to_device(s.noise, column) : NULL, 1, 0, ACGP_DOUBLE, ACGP_DEVICE};
    acgp_data *data;
    OK(acgp_data_from_arrays(context, s.rows, s.inputs, &x, &y, s.noise ? &noise : NULL, &data));
    return keep(data, destroy_device_data);
}

#endif
