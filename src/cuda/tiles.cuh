/* Tiles of a kernel matrix. A block takes TILE_SIDE rows, and a thread one of them and a few
 * columns, so that a warp writes consecutive addresses and reads one column's input as a broadcast. */
#ifndef ACGP_CUDA_TILES_CUH
#define ACGP_CUDA_TILES_CUH

#include "cuda/kernels.h"

#define DEVICE static __device__ __forceinline__

enum { STAGED_AXES = 16 };

/* Double takes half the columns, so that the registers hold two blocks on a multiprocessor. */
template <typename real>
struct tiling {
    enum { COLUMNS = TILE_SIDE * sizeof(float) / sizeof(real), OWN_COLUMNS = COLUMNS / GROUPS };
};

template <typename real>
struct covariance {
    typedef real num;
    typedef real scalar;
    typedef double wide;

    DEVICE num num_narrow(wide x) {
        return (num)x;
    }
    DEVICE num num_log1p(num x) {
        return log1p(x);
    }
    DEVICE num num_sqrt(num x) {
        return sqrt(x);
    }
    DEVICE num num_min(num x, scalar limit) {
        return x < limit ? x : limit;
    }
    DEVICE num num_keep_below(num value, num test, scalar limit) {
        return test < limit ? value : 0;
    }

    /* Whole turns come off in double; what is left, in half turns, suits either precision. */
    DEVICE num half_turns(wide angle) {
        wide turns = angle * 0.15915494309189533577;
        return (num)(2 * (turns - rint(turns)));
    }
    DEVICE num num_sin(wide angle) {
        return sinpi(half_turns(angle));
    }

#define FORMULA DEVICE
#include "backend/distances.h"
#include "backend/formulas.h"

    DEVICE num decay(num t) {
        return num_keep_below(exp(-num_min(t, decay_limit())), t, decay_limit());
    }
    DEVICE num less_one(term_kind kind, num t, num value) {
        num sum = 0;
        UNROLLED
        for (int power = SERIES_POWERS; power > 0; power--)
            sum = (sum + series_coefficient(kind, power)) * t;
        return t < 1 ? sum : value - 1;
    }
    DEVICE num shape_of(const leaf &term, num q, bool levelled = false) {
        num t = exponent(term.kind, (num)term.alpha, q), value = shape(term.kind, q, t, decay(t));
        return levelled ? less_one(term.kind, t, value) : value;
    }
};

/* An input as it is, or as the sum of two floats that count length scales from the tile's first point. Pairs
 * spare single a double subtraction and a conversion for every entry, which are slow on most cards. */
union staged_input {
    double whole;
    struct {
        float high, low;
    } pair;
};

/* Some axes of a tile's points, in shared memory. */
struct staged {
    staged_input x[STAGED_AXES][TILE_SIDE], z[STAGED_AXES][TILE_SIDE];
    axis axes[STAGED_AXES];
    bool too_far; /* for a pair to keep all the digits of a difference */
};

struct staging {
    int count;
    bool paired;
};

DEVICE float pair_difference(staged_input x, staged_input z) {
    return (x.pair.high - z.pair.high) + (x.pair.low - z.pair.low);
}

DEVICE void make_pair(staged_input &input, double origin, double scale) {
    double value = (input.whole - origin) * scale;
    float high = (float)value;
    input.pair = {high, (float)(value - (double)high)};
}

DEVICE int tile_row() {
    return (int)(threadIdx.x % TILE_SIDE);
}
DEVICE int tile_group() {
    return (int)(threadIdx.x / TILE_SIDE);
}

/* Stages the axes from `first` on. Points past the last one repeat it. */
template <typename real>
DEVICE staging stage(staged &shared, const leaf &term, int first, points a, int64_t top, points b,
                     int64_t left) {
    int count = (int)min64(STAGED_AXES, term.axis_count - first), lane = tile_row();
    bool paired = sizeof(real) == sizeof(float) && term_is_radial(term.kind);
    if (paired && threadIdx.x == 0)
        shared.too_far = false;
    __syncthreads();
    for (int d = tile_group(); d < count; d += GROUPS) {
        axis on = term.axes[first + d];
        double x = shared.x[d][lane].whole = a.x[on.column * a.ld + min64(top + lane, a.count - 1)];
        double z = shared.z[d][lane].whole = b.x[on.column * b.ld + min64(left + lane, b.count - 1)];
        double origin = paired ? b.x[on.column * b.ld + left] : 0;
        if (paired && !((fabs(x - origin) + fabs(z - origin)) * on.scale < 1e6))
            shared.too_far = true;
        if (lane == 0)
            shared.axes[d] = on;
    }
    __syncthreads();
    if (!paired)
        return {count, false};
    paired = !shared.too_far;
    for (int d = tile_group(); paired && d < count; d += GROUPS) {
        double origin = b.x[shared.axes[d].column * b.ld + left];
        make_pair(shared.x[d][lane], origin, shared.axes[d].scale);
        make_pair(shared.z[d][lane], origin, shared.axes[d].scale);
    }
    __syncthreads();
    return {count, paired};
}

template <typename real>
DEVICE void add_paired_axes(const staged &shared, int count, real *q) {
    for (int d = 0; d < count; d++) {
        staged_input x = shared.x[d][tile_row()];
        UNROLLED
        for (int c = 0; c < tiling<real>::OWN_COLUMNS; c++) {
            real u = pair_difference(x, shared.z[d][tile_group() * tiling<real>::OWN_COLUMNS + c]);
            q[c] += u * u;
        }
    }
}

template <typename real, distance_kind family>
DEVICE void add_axes(const staged &shared, int count, real *q) {
    ROLLED
    for (int d = 0; d < count; d++) {
        axis on = shared.axes[d];
        double x = shared.x[d][tile_row()].whole;
        UNROLLED
        for (int c = 0; c < tiling<real>::OWN_COLUMNS; c++)
            q[c] += covariance<real>::contribution(
                family, on, x, shared.z[d][tile_group() * tiling<real>::OWN_COLUMNS + c].whole);
    }
}

/* The sums q of this thread's entries. All the block's threads must call it. */
template <typename real>
DEVICE void tile_sums(staged &shared, const leaf &term, points a, int64_t top, points b, int64_t left,
                      real *q) {
    UNROLLED
    for (int c = 0; c < tiling<real>::OWN_COLUMNS; c++)
        q[c] = 0;
    for (int first = 0; first < term.axis_count; first += STAGED_AXES) {
        auto [count, paired] = stage<real>(shared, term, first, a, top, b, left);
        if (paired)
            add_paired_axes(shared, count, q);
        else if (term_is_periodic(term.kind))
            add_axes<real, DISTANCE_PERIODIC>(shared, count, q);
        else if (term_distance(term.kind) == DISTANCE_DOT)
            add_axes<real, DISTANCE_DOT>(shared, count, q);
        else
            add_axes<real, DISTANCE_EUCLIDEAN>(shared, count, q);
    }
}

template <typename real>
DEVICE void fill_tiles(const fill_job &job) {
    __shared__ staged shared;
    int64_t top = (int64_t)blockIdx.x * TILE_SIDE, i = top + tile_row();
    int64_t end = job.lower ? min64(job.b.count, top + TILE_SIDE) : job.b.count;
    for (int64_t left = (int64_t)blockIdx.y * tiling<real>::COLUMNS; left < end;
         left += (int64_t)gridDim.y * tiling<real>::COLUMNS) {
        real q[tiling<real>::OWN_COLUMNS];
        tile_sums(shared, job.term, job.a, top, job.b, left, q);
        UNROLLED
        for (int c = 0; c < tiling<real>::OWN_COLUMNS; c++) {
            int64_t j = left + tile_group() * tiling<real>::OWN_COLUMNS + c;
            if (i >= job.a.count || j >= job.b.count)
                continue;
            real value = (real)job.term.variance * covariance<real>::shape_of(job.term, q[c]);
            real *at = (real *)block_address(job.out, i, j);
            *at = job.mode == COMBINE_SET ? value : job.mode == COMBINE_ADD ? *at + value : *at * value;
        }
    }
}

DEVICE double contract_weight(const contract_job &job, int64_t i, int64_t j) {
    if (i >= job.a.count || j >= job.b.count || (job.lower && j > i + job.diagonal))
        return 0;
    double weight = job.w ? job.w[j] * (job.u ? job.u[i] : 1) : 0;
    if (job.m.base)
        weight += job.m_scale * block_get(job.m, i, j);
    if (job.factor.base)
        weight *= block_get(job.factor, i, j);
    return weight * job.term.variance * (job.lower && j == i + job.diagonal ? 0.5 : 1);
}

/* A thread's own running sums: output p of its row is at[p * stride]. `at` is NULL past the last row. */
struct row_sums {
    double *at;
    int64_t stride;
};

DEVICE void accumulate(row_sums sums, int64_t output, double value) {
    if (sums.at)
        sums.at[output * sums.stride] += value;
}

/* `slopes` holds the weights times d shape / dq. */
template <typename real, distance_kind family>
DEVICE void contract_axes(const leaf &term, contract_by by, const staged &shared, int first, int count,
                          const real *slopes, row_sums sums) {
    typedef covariance<real> formulas;
    ROLLED
    for (int d = 0; d < count; d++) {
        axis on = shared.axes[d];
        double x = shared.x[d][tile_row()].whole;
        real sum = 0, by_period = 0;
        UNROLLED
        for (int c = 0; c < tiling<real>::OWN_COLUMNS; c++) {
            double z = shared.z[d][tile_group() * tiling<real>::OWN_COLUMNS + c].whole;
            sum += slopes[c] * (by == BY_INPUTS ? formulas::contribution_by_input(family, on, x, z)
                                                : formulas::contribution_by_scale(family, on, x, z));
            if (family == DISTANCE_PERIODIC && by == BY_PARAMETERS)
                by_period += slopes[c] * formulas::contribution_by_period(on, x, z);
        }
        accumulate(sums, first + d + (by == BY_PARAMETERS), by == BY_INPUTS ? sum : -2 * sum);
        if (family == DISTANCE_PERIODIC && by == BY_PARAMETERS)
            accumulate(sums, 1 + term.axis_count + first + d, by_period);
    }
}

template <typename real>
DEVICE void contract_paired_axes(contract_by by, const staged &shared, int first, int count,
                                 const real *slopes, row_sums sums) {
    for (int d = 0; d < count; d++) {
        staged_input x = shared.x[d][tile_row()];
        real sum = 0;
        UNROLLED
        for (int c = 0; c < tiling<real>::OWN_COLUMNS; c++) {
            real u = pair_difference(x, shared.z[d][tile_group() * tiling<real>::OWN_COLUMNS + c]);
            sum += slopes[c] * (by == BY_INPUTS ? u : u * u);
        }
        accumulate(sums, first + d + (by == BY_PARAMETERS),
                   sum * (by == BY_INPUTS ? 2 * shared.axes[d].scale : -2));
    }
}

/* weight_of(c) is that of this thread's entry c, with the term's variance. */
template <typename real, typename weighing>
DEVICE void contract_tile(const leaf &term, contract_by by, staged &shared, points a, int64_t top, points b,
                          int64_t left, const weighing &weight_of, row_sums sums, bool levelled = false) {
    typedef covariance<real> formulas;
    real q[tiling<real>::OWN_COLUMNS];
    double total = 0, by_alpha = 0;
    tile_sums(shared, term, a, top, b, left, q);
    UNROLLED
    for (int c = 0; c < tiling<real>::OWN_COLUMNS; c++) {
        real weight = weight_of(c);
        real t = formulas::exponent(term.kind, (real)term.alpha, q[c]), decayed = formulas::decay(t);
        real value = formulas::shape(term.kind, q[c], t, decayed);
        total += weight * (levelled ? formulas::less_one(term.kind, t, value) : value);
        if (term_has_alpha(term.kind))
            by_alpha += weight * formulas::shape_by_alpha((real)term.alpha, q[c], t, value);
        q[c] = weight * formulas::shape_slope(term.kind, (real)term.alpha, q[c], t, decayed);
    }
    if (by != BY_INPUTS)
        accumulate(sums, 0, total);
    if (by == BY_PARAMETERS && term_has_alpha(term.kind))
        accumulate(sums, 1 + term.axis_count, by_alpha);
    for (int first = 0; by != BY_NOTHING && first < term.axis_count; first += STAGED_AXES) {
        auto [count, paired] = stage<real>(shared, term, first, a, top, b, left);
        if (paired)
            contract_paired_axes(by, shared, first, count, q, sums);
        else if (term_is_periodic(term.kind))
            contract_axes<real, DISTANCE_PERIODIC>(term, by, shared, first, count, q, sums);
        else if (term_distance(term.kind) == DISTANCE_DOT)
            contract_axes<real, DISTANCE_DOT>(term, by, shared, first, count, q, sums);
        else
            contract_axes<real, DISTANCE_EUCLIDEAN>(term, by, shared, first, count, q, sums);
    }
}

/* Each group of each block along y is one slice of the fold that follows. */
template <typename real>
DEVICE void contract_tiles(const contract_job &job, double *partial) {
    __shared__ staged shared;
    int64_t top = (int64_t)blockIdx.x * TILE_SIDE, i = top + tile_row(),
            slice = (int64_t)blockIdx.y * GROUPS + tile_group();
    int64_t end = job.lower ? min64(job.b.count, top + TILE_SIDE + job.diagonal) : job.b.count;
    row_sums sums = {i < job.a.count ? partial + slice * job.a.count + i : nullptr,
                     (int64_t)gridDim.y * GROUPS * job.a.count};
    for (int output = 0; sums.at && output < contract_outputs(&job.term, job.by); output++)
        sums.at[output * sums.stride] = 0;
    for (int64_t left = (int64_t)blockIdx.y * tiling<real>::COLUMNS; left < end;
         left += (int64_t)gridDim.y * tiling<real>::COLUMNS) {
        int64_t own = left + tile_group() * tiling<real>::OWN_COLUMNS;
        auto weight_of = [&](int c) { return (real)contract_weight(job, i, own + c); };
        contract_tile<real>(job.term, job.by, shared, job.a, top, job.b, left, weight_of, sums);
    }
}

#endif
