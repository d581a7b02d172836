/* One block of a sparse matrix times a bundle, for vector.c. It reads the weights once, in order. */
#ifndef ACGP_CPU_SPARSE_H
#define ACGP_CPU_SPARSE_H

#include "backend/bundles.h"
#include "cpu/lanes.h"

enum { MEMBERS_AT_ONCE = 4, PER_ENTRY = BUNDLE / LANES };

FORMULA void multiply_members(const sparse_job *job, int64_t place, int64_t count, double *out) {
    const double *weights = job->matrix.weights + place * job->matrix.own;
    const int64_t own = job->matrix.own;
    num in[MEMBERS_AT_ONCE][PER_ENTRY];
    for (int k = 0; k < MEMBERS_AT_ONCE; k++) {
        int64_t member = job->matrix.conditioning_set[place + k];
        for (int v = 0; v < PER_ENTRY; v++)
            in[k][v] =
                member < 0 ? num_all(0) : lanes_load(job->in + member * BUNDLE + v * LANES, false, LANES);
    }
    for (int64_t i = 0; i < count; i++) {
        UNROLLED
        for (int v = 0; v < PER_ENTRY; v++) {
            num sum = lanes_load(out + i * BUNDLE + v * LANES, false, LANES);
            UNROLLED
            for (int k = 0; k < MEMBERS_AT_ONCE; k++)
                sum += in[k][v] * weights[k * own + i];
            lanes_store(out + i * BUNDLE + v * LANES, false, LANES, sum);
        }
    }
}

FORMULA void spread_members(const sparse_job *job, int64_t place, int64_t count, const double *in) {
    const double *weights = job->matrix.weights + place * job->matrix.own;
    const int64_t own = job->matrix.own;
    num sums[MEMBERS_AT_ONCE][PER_ENTRY] = {0};
    for (int64_t i = 0; i < count; i++) {
        UNROLLED
        for (int at = 0; at < MEMBERS_AT_ONCE * PER_ENTRY; at++)
            sums[at / PER_ENTRY][at % PER_ENTRY] +=
                lanes_load(in + i * BUNDLE + at % PER_ENTRY * LANES, false, LANES) *
                weights[at / PER_ENTRY * own + i];
    }
    memcpy(job->out + place * BUNDLE, sums, sizeof sums);
}

static void sparse_leaf(const sparse_job *job, int64_t leaf_index) {
    const leaf_matrix w = job->matrix;
    int64_t first = leaf_index * w.own, count = min64(w.own, w.rows - first);
    if (job->step == SPARSE_MULTIPLY)
        memset(job->out + first * BUNDLE, 0, count * BUNDLE * sizeof(double));
    for (int64_t place = leaf_index * w.size; place < (leaf_index + 1) * w.size; place += MEMBERS_AT_ONCE) {
        if (job->step == SPARSE_MULTIPLY)
            multiply_members(job, place, count, job->out + first * BUNDLE);
        else
            spread_members(job, place, count, job->in + first * BUNDLE);
    }
}

#endif
