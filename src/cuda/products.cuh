/* Products of the kernel matrix with a bundle, on the tiles of tiles.cuh. A thread keeps its row's sums, so
 * every entry is made twice, and nothing is added atomically. */
#ifndef ACGP_CUDA_PRODUCTS_CUH
#define ACGP_CUDA_PRODUCTS_CUH

#include "cuda/tiles.cuh"

/* Sums go from the arithmetic's own type to double after so many tiles, which spares a card its slow FP64. */
enum { TILES_A_FLUSH = 8 };

template <typename real>
struct staged_bundle {
    real at[TILE_SIDE][BUNDLE];
};

/* The entries of a tile's columns or rows, or zero past the last. */
template <typename real>
DEVICE void stage_bundle(staged_bundle<real> &to, const double *bundle, int64_t first, int64_t rows) {
    __syncthreads();
    for (int at = (int)threadIdx.x; at < TILE_SIDE * BUNDLE; at += THREADS)
        to.at[at / BUNDLE][at % BUNDLE] = first + at / BUNDLE < rows ? (real)bundle[first * BUNDLE + at] : 0;
    __syncthreads();
}

template <typename real>
DEVICE bool is_levelled(const product_job &job, int index) {
    return sizeof(real) == sizeof(float) && job.levelled >> index & 1;
}

/* This thread's entries of the product of some terms. */
template <typename real>
DEVICE void multiply_terms(staged &shared, const product_job &job, uint64_t terms, int64_t top, int64_t left,
                           real *values) {
    UNROLLED
    for (int c = 0; c < tiling<real>::OWN_COLUMNS; c++)
        values[c] = 1;
    ROLLED
    for (int index = 0; index < job.kernel.term_count; index++) {
        if (!(terms >> index & 1))
            continue;
        const device_term term = job.kernel.terms[index];
        real q[tiling<real>::OWN_COLUMNS];
        tile_sums(shared, term, job.x, top, job.x, left, q);
        narrow_term<real> own = narrow<real>(term);
        UNROLLED
        for (int c = 0; c < tiling<real>::OWN_COLUMNS; c++)
            values[c] *= own.variance * covariance<real>::shape_of(own, q[c], is_levelled<real>(job, index));
    }
}

/* Each group of each block along y is one slice of the fold that follows. */
template <typename real>
DEVICE void multiply_tiles(const product_rows &share, double *partial) {
    __shared__ staged shared;
    __shared__ staged_bundle<real> v;
    const product_job &job = share.job;
    int64_t own = (int64_t)blockIdx.x * TILE_SIDE + tile_row(), top = share.first + own - tile_row(),
            step = (int64_t)gridDim.y * tiling<real>::COLUMNS;
    double *out = partial + (((int64_t)blockIdx.y * GROUPS + tile_group()) * share.count + own) * BUNDLE;
    for (int c = 0; c < BUNDLE && own < share.count; c++)
        out[c] = 0;
    for (int64_t left = (int64_t)blockIdx.y * tiling<real>::COLUMNS; left < job.x.count;) {
        real sums[BUNDLE] = {0};
        for (int tiles = 0; tiles < TILES_A_FLUSH && left < job.x.count; tiles++, left += step) {
            stage_bundle(v, job.v, left, job.x.count);
            for (int p = 0; p < job.kernel.product_count; p++) {
                real values[tiling<real>::OWN_COLUMNS];
                multiply_terms(shared, job, job.kernel.products[p], top, left, values);
                UNROLLED
                for (int j = 0; j < tiling<real>::OWN_COLUMNS; j++) {
                    UNROLLED
                    for (int c = 0; c < BUNDLE; c++)
                        sums[c] += values[j] * v.at[tile_group() * tiling<real>::OWN_COLUMNS + j][c];
                }
            }
        }
        UNROLLED
        for (int c = 0; c < BUNDLE; c++)
            if (own < share.count)
                out[c] += sums[c];
    }
}

template <typename real>
struct listed_weights {
    real at[tiling<real>::OWN_COLUMNS];
    __device__ __forceinline__ real operator()(int c) const {
        return at[c];
    }
};

/* A term's derivatives times v's first vector, or with `trace` times the sum of u v'. */
template <typename real>
DEVICE void derive_term(staged &shared, const product_job &job, const staged_bundle<real> &rows,
                        const staged_bundle<real> &v, int index, uint64_t others, bool trace, int64_t top,
                        int64_t left, row_sums sums) {
    const device_term term = job.kernel.terms[index];
    listed_weights<real> weights;
    real u[BUNDLE], variance = convert_once<real>(term.variance);
    multiply_terms(shared, job, others, top, left, weights.at);
    UNROLLED
    for (int c = 0; c < BUNDLE; c++)
        u[c] = trace ? rows.at[tile_row()][c] : (real)(c == 0);
    UNROLLED
    for (int j = 0; j < tiling<real>::OWN_COLUMNS; j++) {
        real sum = 0;
        UNROLLED
        for (int c = 0; c < BUNDLE; c++)
            sum += u[c] * v.at[tile_group() * tiling<real>::OWN_COLUMNS + j][c];
        weights.at[j] *= sum * variance;
    }
    if (sums.at)
        sums.at += (contract_first_output(job.kernel.terms, index, BY_PARAMETERS) + trace * job.outputs) *
                   sums.stride;
    contract_tile<real>(term, BY_PARAMETERS, shared, job.x, top, job.x, left, weights, sums,
                        is_levelled<real>(job, index));
}

template <typename real>
DEVICE void derive_tiles(const product_rows &share, double *partial) {
    __shared__ staged shared;
    __shared__ staged_bundle<real> u, v;
    const product_job &job = share.job;
    int64_t own = (int64_t)blockIdx.x * TILE_SIDE + tile_row(), top = share.first + own - tile_row();
    row_sums sums = {own < share.count
                         ? partial + ((int64_t)blockIdx.y * GROUPS + tile_group()) * share.count + own
                         : nullptr,
                     (int64_t)gridDim.y * GROUPS * share.count};
    for (int output = 0; sums.at && output < 2 * job.outputs; output++)
        sums.at[output * sums.stride] = 0;
    stage_bundle(u, job.u, top, job.x.count);
    for (int64_t left = (int64_t)blockIdx.y * tiling<real>::COLUMNS; left < job.x.count;
         left += (int64_t)gridDim.y * tiling<real>::COLUMNS) {
        stage_bundle(v, job.v, left, job.x.count);
        ROLLED
        for (int at = 0; at < 2 * job.kernel.product_count * job.kernel.term_count; at++) {
            int index = at / 2 % job.kernel.term_count;
            uint64_t terms = job.kernel.products[at / 2 / job.kernel.term_count];
            if (terms >> index & 1)
                derive_term(shared, job, u, v, index, terms ^ (uint64_t)1 << index, at % 2, top, left, sums);
        }
    }
}

#endif
