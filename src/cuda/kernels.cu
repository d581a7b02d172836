/* The device kernels. Sums are taken in a
 * fixed order, so results repeat to the bit. */
#include "cuda/groups.cuh"
#include "cuda/products.cuh"

#define KERNEL_OF_BLOCKS(name, blocks)                                                                       \
    extern "C" __global__ void __launch_bounds__(THREADS, blocks) acgp_##name(kernel_argument argument)
#define KERNEL(name) KERNEL_OF_BLOCKS(name, 1)
/* For other cards the compiler needs a few more registers than two blocks leave. */
#if !defined(__CUDA_ARCH__) || __CUDA_ARCH__ != 750
#define TILE_KERNEL(name) KERNEL_OF_BLOCKS(name, 1)
#else
#define TILE_KERNEL(name) KERNEL_OF_BLOCKS(name, 2)
#endif

DEVICE int64_t thread_row() {
    return (int64_t)blockIdx.x * THREADS + threadIdx.x;
}

KERNEL(gather) {
    const gather_job &job = argument.job.gather;
    int64_t i = thread_row();
    if (i >= job.count)
        return;
    int64_t row = shuffle_at(job.order, job.first + i);
    double y = strided_get(job.y, row, 0), noise = strided_get(job.noise, row, 0);
    bool good = isfinite(y) && isfinite(noise) && noise >= 0;
    for (int d = 0; d < job.inputs; d++) {
        double x = strided_get(job.x, row, d);
        good = good && isfinite(x);
        job.out[d * job.ld + i] = x;
    }
    job.out[job.inputs * job.ld + i] = y;
    job.out[(job.inputs + 1) * job.ld + i] = noise;
    if (!good)
        atomicMax((unsigned long long *)job.bad_row, (unsigned long long)row + 1);
}

KERNEL(map) {
    if (thread_row() < argument.job.map.count)
        map_element(&argument.job.map, thread_row());
}

KERNEL(mix) {
    if (thread_row() < argument.job.mix.count)
        mix_element(&argument.job.mix, thread_row());
}

KERNEL(embed) {
    if (thread_row() < argument.job.embed.x.count)
        embed_element(&argument.job.embed, thread_row());
}

/* A matrix of one row is spread along x like a column. */
KERNEL(move) {
    const move_job &job = argument.job.move;
    int64_t rows = job.matrix.rows, at = thread_row();
    if (at < rows * move_columns(&job))
        move_element(&job, at % rows, at / rows);
}

KERNEL(combine) {
    const combine_job &job = argument.job.combine;
    for (int64_t i = thread_row(), j = blockIdx.y; i < job.out.rows && j < job.out.columns; j += gridDim.y)
        combine_element(job.out, job.in, job.mode, i, j);
}

/* A thread has a row. It loads a few entries before it stores any, so that their latencies overlap. */
KERNEL(rotate) {
    enum { AHEAD = 8 };
    const rotate_job &job = argument.job.rotate;
    int64_t i = thread_row(), columns = min64(job.l.columns, i + job.diagonal + 1);
    for (int64_t v = 0; i < job.l.rows && v < job.rank; v++) {
        double w = job.w[v * job.ld + i], *row = (double *)block_address(job.l, i, 0);
        for (int64_t first = 0; first < columns; first += AHEAD) {
            double l[AHEAD];
            UNROLLED
            for (int k = 0; k < AHEAD; k++)
                l[k] = row[min64(first + k, columns - 1) * job.l.ld];
            UNROLLED
            for (int k = 0; k < AHEAD; k++) {
                if (first + k < columns) {
                    const double *rotation = job.rotations + 2 * ((first + k) * job.rank + v);
                    rotate_pair(rotation[0], rotation[1], &l[k], &w);
                    row[(first + k) * job.l.ld] = l[k];
                }
            }
        }
        job.w[v * job.ld + i] = w;
    }
}

TILE_KERNEL(fill_double) {
    fill_tiles<double>(argument.job.fill);
}

TILE_KERNEL(fill_single) {
    fill_tiles<float>(argument.job.fill);
}

TILE_KERNEL(contract_double) {
    contract_tiles<double>(argument.job.contract, argument.partial);
}

TILE_KERNEL(contract_single) {
    contract_tiles<float>(argument.job.contract, argument.partial);
}

KERNEL(multiply_double) {
    multiply_tiles<double>(argument.job.product, argument.partial);
}

KERNEL(multiply_single) {
    multiply_tiles<float>(argument.job.product, argument.partial);
}

KERNEL(derive_double) {
    derive_tiles<double>(argument.job.product, argument.partial);
}

KERNEL(derive_single) {
    derive_tiles<float>(argument.job.product, argument.partial);
}

KERNEL(sparse) {
    const sparse_job &job = argument.job.sparse;
    if (thread_row() < sparse_entries(&job) * BUNDLE)
        job.out[thread_row()] = sparse_element(&job, thread_row() / BUNDLE, (int)(thread_row() % BUNDLE));
}

/* A thread keeps to one of the vectors. */
KERNEL(blend) {
    __shared__ double shared[THREADS];
    const blend_job &job = argument.job.blend;
    double a = 0, b = 0, offset = 0, sum = 0;
    UNROLLED
    for (unsigned c = 0; c < BUNDLE; c++) {
        a = c == threadIdx.x % BUNDLE ? job.a[c] : a;
        b = c == threadIdx.x % BUNDLE ? job.b[c] : b;
        offset = c == threadIdx.x % BUNDLE ? job.offset[c] : offset;
    }
    for (int64_t at = thread_row(); at < job.rows * BUNDLE; at += (int64_t)gridDim.x * THREADS)
        sum += blend_element(&job, at / BUNDLE, (int)(at % BUNDLE), a, b, offset);
    shared[threadIdx.x] = sum;
    __syncthreads();
    for (unsigned other = threadIdx.x + BUNDLE; threadIdx.x < BUNDLE && other < THREADS; other += BUNDLE)
        sum += shared[other];
    if (threadIdx.x < BUNDLE)
        argument.partial[blockIdx.x * BUNDLE + threadIdx.x] = sum;
}

KERNEL(project) {
    const project_job &job = argument.job.project;
    int64_t i = thread_row(), rows = job.t.rows, slices = gridDim.y;
    if (i >= rows)
        return;
    double squares = 0, products = 0, neighbours = 0;
    for (int64_t k = blockIdx.y; k < job.t.columns; k += slices) {
        double value = block_get(job.t, i, k);
        squares += value * value;
        products += value * job.a[k];
        if (job.neighbour && i + 1 < rows)
            neighbours += value * block_get(job.t, i + 1, k);
    }
    argument.partial[blockIdx.y * rows + i] = squares;
    argument.partial[(slices + blockIdx.y) * rows + i] = products;
    argument.partial[(2 * slices + blockIdx.y) * rows + i] = neighbours;
}

KERNEL(fold) {
    const fold_job &job = argument.job.fold;
    for (int64_t i = thread_row(), p = blockIdx.y; i < job.rows && p < job.outputs; p += gridDim.y) {
        double sum = 0;
        for (int64_t s = 0; s < job.slices; s++)
            sum += job.partial[(p * job.slices + s) * job.rows + i];
        int64_t at = p * job.ld + i;
        job.out[at] = job.in[at] + job.sign * sum;
    }
}

/* One block. The kind is a constant so that each thread's sums stay in registers. */
template <sums_kind kind, int slots>
DEVICE void sum_rows(const sums_job &job, double *shared) {
    double sum[slots] = {0};
    for (int64_t j = threadIdx.x; j < job.count; j += THREADS)
        sums_add_row(&job, kind, j, sum);
    UNROLLED
    for (int slot = 0; slot < slots; slot++) {
        shared[threadIdx.x] = sum[slot];
        __syncthreads();
        if (threadIdx.x < 16)
            for (unsigned other = threadIdx.x + 16; other < THREADS; other += 16)
                shared[threadIdx.x] = sums_fold(slot, shared[threadIdx.x], shared[other]);
        __syncthreads();
        if (threadIdx.x == 0) {
            double total = job.out[slot];
            for (int other = 0; other < 16; other++)
                total = sums_fold(slot, total, shared[other]);
            job.out[slot] = total;
        }
        __syncthreads();
    }
}

KERNEL(sums) {
    __shared__ double shared[THREADS];
    if (argument.job.sums.kind == SUMS_FACTORED)
        sum_rows<SUMS_FACTORED, FACTORED_SLOTS>(argument.job.sums, shared);
    else if (argument.job.sums.kind == SUMS_PAPER)
        sum_rows<SUMS_PAPER, PAPER_SLOTS>(argument.job.sums, shared);
    else
        sum_rows<SUMS_CURVE, CURVE_SLOTS>(argument.job.sums, shared);
}

/* Searches part ways, so they are dealt out over many blocks, a warp to each. */
KERNEL(seek) {
    const seek_job job = argument.job.seek;
    int64_t worker = (int64_t)blockIdx.x * SEEKING_THREADS + threadIdx.x;
    if (worker < job.workers)
        seek_share(&job, worker);
}

KERNEL(group_fill) {
    fill_groups(argument.job.fill, argument.batch, thread_row());
}

KERNEL(group_contract) {
    contract_groups(argument.job.contract, argument.batch, thread_row());
}

KERNEL(group_step) {
    const group_step_job &job = argument.job.group_step;
    int64_t parts = group_step_parts(&job.layout, job.step), at = thread_row();
    if (at < parts * job.count)
        group_step_part(&job.layout, job.step, group_at(&job.layout, job.first, at / parts),
                        (int)(at % parts));
}

KERNEL(group_pointers) {
    const pointers_job &job = argument.job.pointers;
    if (thread_row() < job.count)
        job.out[thread_row()] = job.first + thread_row() * job.stride;
}

#define KERNEL_ADDRESS(name) (const void *)acgp_##name,

const void *cuda_kernel(kernel_id id) {
    const void *const kernels[KERNELS] = {KERNEL_LIST(KERNEL_ADDRESS)};
    return kernels[id];
}
