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

/* A term's numbers in the arithmetic's own type. */
template <typename real>
struct narrow_term {
    term_kind kind;
    real variance, alpha;
};

/* The compiler would move a plain conversion into the code of each entry. */
template <typename real>
DEVICE real convert_once(double value) {
    real narrow = (real)value;
#ifdef __CUDA_ARCH__
    if constexpr (sizeof(real) == sizeof(float))
        asm volatile("" : "+f"(narrow));
#endif
    return narrow;
}

template <typename real>
DEVICE narrow_term<real> narrow(const device_term &term) {
    return {term.kind, convert_once<real>(term.variance), convert_once<real>(term.alpha)};
}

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
    DEVICE num shape_of(narrow_term<real> term, num q, bool levelled = false) {
        num t = exponent(term.kind, term.alpha, q), value = shape(term.kind, q, t, decay(t));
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

DEVICE float make_pair(staged_input &input, double value) {
    float high = (float)value;
    input.pair = {high, (float)(value - (double)high)};
    return high;
}

DEVICE int tile_row() {
    return (int)(threadIdx.x % TILE_SIDE);
}
DEVICE int tile_group() {
    return (int)(threadIdx.x / TILE_SIDE);
}

/* Points past the last one repeat it. */
DEVICE void stage_axes(staged &shared, const axis *axes, staging how, points a, int64_t top, points b,
                       int64_t left) {
    int lane = tile_row();
    for (int d = tile_group(); d < how.count; d += GROUPS) {
        axis on = axes[d];
        double x = a.x[on.column * a.ld + min64(top + lane, a.count - 1)],
               z = b.x[on.column * b.ld + min64(left + lane, b.count - 1)];
        if (lane == 0)
            shared.axes[d] = on;
        if (!how.paired) {
            shared.x[d][lane].whole = x;
            shared.z[d][lane].whole = z;
            continue;
        }
        double origin = b.x[on.column * b.ld + left];
        float reach = fabsf(make_pair(shared.x[d][lane], (x - origin) * on.scale));
        if (!(reach + fabsf(make_pair(shared.z[d][lane], (z - origin) * on.scale)) < 1e6F))
            shared.too_far = true;
    }
    __syncthreads();
}

/* Stages the axes from `first` on, as pairs if that will do. */
template <typename real>
DEVICE staging stage(staged &shared, const device_term &term, int first, points a, int64_t top, points b,
                     int64_t left) {
    staging how = {(int)min64(STAGED_AXES, term.axis_count - first),
                   sizeof(real) == sizeof(float) && term_is_radial(term.kind)};
    if (how.paired && threadIdx.x == 0)
        shared.too_far = false;
    __syncthreads();
    stage_axes(shared, term.axes + first, how, a, top, b, left);
    if (how.paired && shared.too_far) {
        how.paired = false;
        stage_axes(shared, term.axes + first, how, a, top, b, left);
    }
    return how;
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

/* The sums q of this thread's entries. All the block's threads must call it. Returns what it has staged last.
 */
template <typename real>
DEVICE staging tile_sums(staged &shared, const device_term &term, points a, int64_t top, points b,
                         int64_t left, real *q) {
    UNROLLED
    for (int c = 0; c < tiling<real>::OWN_COLUMNS; c++)
        q[c] = 0;
    staging how = {0, false};
    for (int first = 0; first < term.axis_count; first += STAGED_AXES) {
        auto [count, paired] = how = stage<real>(shared, term, first, a, top, b, left);
        if (paired)
            add_paired_axes(shared, count, q);
        else if (term_is_periodic(term.kind))
            add_axes<real, DISTANCE_PERIODIC>(shared, count, q);
        else if (term_distance(term.kind) == DISTANCE_DOT)
            add_axes<real, DISTANCE_DOT>(shared, count, q);
        else
            add_axes<real, DISTANCE_EUCLIDEAN>(shared, count, q);
    }
    return how;
}

template <typename real>
DEVICE void fill_tiles(const fill_job &job) {
    __shared__ staged shared;
    narrow_term<real> term = narrow<real>(job.term);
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
            real value = term.variance * covariance<real>::shape_of(term, q[c]);
            real *at = (real *)block_address(job.out, i, j);
            *at = job.mode == COMBINE_SET ? value : job.mode == COMBINE_ADD ? *at + value : *at * value;
        }
    }
}

/* A tile's weights, in shared memory and in the arithmetic's own type, so that an entry takes no conversion.
 */
template <typename real>
struct tile_weights {
    real u[TILE_SIDE], m_scale; /* with the term's variance */
    real w[TILE_SIDE];

    DEVICE real element(block b, int64_t i, int64_t j) {
        return b.single ? (real) * (const float *)block_address(b, i, j)
                        : (real) * (const double *)block_address(b, i, j);
    }
    __device__ __forceinline__ real at(const contract_job &job, int64_t i, int64_t left, int column) const {
        int64_t j = left + column;
        if (i >= job.a.count || j >= job.b.count || (job.lower && j > i + job.diagonal))
            return 0;
        real weight = u[tile_row()] * w[column];
        if (job.m.base)
            weight += m_scale * element(job.m, i, j);
        if (job.factor.base)
            weight *= element(job.factor, i, j);
        return job.lower && j == i + job.diagonal ? weight / 2 : weight;
    }
};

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
DEVICE void contract_axes(const device_term &term, contract_by by, const staged &shared, int first, int count,
                          const real *gradients, row_sums sums) {
    typedef covariance<real> formulas;
    ROLLED
    for (int d = 0; d < count; d++) {
        axis on = shared.axes[d];
        double x = shared.x[d][tile_row()].whole;
        real sum = 0, by_period = 0;
        UNROLLED
        for (int c = 0; c < tiling<real>::OWN_COLUMNS; c++) {
            double z = shared.z[d][tile_group() * tiling<real>::OWN_COLUMNS + c].whole;
            sum += gradients[c] * (by == BY_INPUTS ? formulas::contribution_by_input(family, on, x, z)
                                                   : formulas::contribution_by_scale(family, on, x, z));
            if (family == DISTANCE_PERIODIC && by == BY_PARAMETERS)
                by_period += gradients[c] * formulas::contribution_by_period(on, x, z);
        }
        accumulate(sums, first + d + (by == BY_PARAMETERS), by == BY_INPUTS ? sum : -2 * sum);
        if (family == DISTANCE_PERIODIC && by == BY_PARAMETERS)
            accumulate(sums, 1 + term.axis_count + first + d, by_period);
    }
}

template <typename real>
DEVICE void contract_paired_axes(contract_by by, const staged &shared, int first, int count,
                                 const real *gradients, row_sums sums) {
    for (int d = 0; d < count; d++) {
        staged_input x = shared.x[d][tile_row()];
        real sum = 0;
        UNROLLED
        for (int c = 0; c < tiling<real>::OWN_COLUMNS; c++) {
            real u = pair_difference(x, shared.z[d][tile_group() * tiling<real>::OWN_COLUMNS + c]);
            sum += gradients[c] * (by == BY_INPUTS ? u : u * u);
        }
        if (by == BY_INPUTS)
            accumulate(sums, first + d, 2 * sum * shared.axes[d].scale);
        else
            accumulate(sums, first + d + 1, -2 * sum);
    }
}

/* weight_of(c) is that of this thread's entry c, with the term's variance. */
template <typename real, typename weighing>
DEVICE void contract_tile(const device_term &term, contract_by by, staged &shared, points a, int64_t top,
                          points b, int64_t left, const weighing &weight_of, row_sums sums,
                          bool levelled = false) {
    typedef covariance<real> formulas;
    real q[tiling<real>::OWN_COLUMNS];
    real total = 0, by_alpha = 0;
    staging last = tile_sums(shared, term, a, top, b, left, q);
    real alpha = convert_once<real>(term.alpha);
    UNROLLED
    for (int c = 0; c < tiling<real>::OWN_COLUMNS; c++) {
        real weight = weight_of(c);
        real t = formulas::exponent(term.kind, alpha, q[c]), decayed = formulas::decay(t);
        real value = formulas::shape(term.kind, q[c], t, decayed);
        total += weight * (levelled ? formulas::less_one(term.kind, t, value) : value);
        if (term_has_alpha(term.kind))
            by_alpha += weight * formulas::shape_by_alpha(alpha, q[c], t, value);
        q[c] = weight * formulas::shape_slope(term.kind, alpha, q[c], t, decayed);
    }
    if (by != BY_INPUTS)
        accumulate(sums, 0, total);
    if (by == BY_PARAMETERS && term_has_alpha(term.kind))
        accumulate(sums, 1 + term.axis_count, by_alpha);
    for (int first = 0; by != BY_NOTHING && first < term.axis_count; first += STAGED_AXES) {
        auto [count, paired] =
            term.axis_count <= STAGED_AXES ? last : stage<real>(shared, term, first, a, top, b, left);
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
    __shared__ tile_weights<real> weights;
    int64_t top = (int64_t)blockIdx.x * TILE_SIDE, i = top + tile_row(),
            slice = (int64_t)blockIdx.y * GROUPS + tile_group();
    row_sums sums = {i < job.a.count ? partial + slice * job.a.count + i : nullptr,
                     (int64_t)gridDim.y * GROUPS * job.a.count};
    for (int output = 0; sums.at && output < contract_outputs(&job.term, job.by); output++)
        sums.at[output * sums.stride] = 0;
    if (threadIdx.x < TILE_SIDE)
        weights.u[threadIdx.x] = (real)(job.term.variance * (job.u && sums.at ? job.u[i] : 1));
    if (threadIdx.x == 0)
        weights.m_scale = (real)(job.term.variance * job.m_scale);
    for (int64_t left = (int64_t)blockIdx.y * tiling<real>::COLUMNS;
         left < job.b.count && (!job.lower || left < top + TILE_SIDE + job.diagonal);
         left += (int64_t)gridDim.y * tiling<real>::COLUMNS) {
        __syncthreads();
        if (threadIdx.x < TILE_SIDE)
            weights.w[threadIdx.x] =
                job.w && left + threadIdx.x < job.b.count ? (real)job.w[left + threadIdx.x] : 0;
        __syncthreads();
        auto weight_of = [&](int c) {
            return weights.at(job, i, left, tile_group() * tiling<real>::OWN_COLUMNS + c);
        };
        contract_tile<real>(job.term, job.by, shared, job.a, top, job.b, left, weight_of, sums);
    }
}

#endif
