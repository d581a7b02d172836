/* What the host code and the device kernels agree on. */
#ifndef ACGP_CUDA_KERNELS_H
#define ACGP_CUDA_KERNELS_H

#include "backend/bundles.h"
#include "backend/conditioning_sets.h"
#include "backend/coordinates.h"
#include "backend/groups.h"
#include "backend/mixture.h"
#include "backend/sums.h"

/* Every block but the search's has THREADS threads along x. A tile of a kernel matrix is at most TILE_SIDE
 * square. */
enum { THREADS = 256, TILE_SIDE = 64, GROUPS = THREADS / TILE_SIDE, SEEKING_THREADS = 32 };

// clang-format off
#define KERNEL_LIST(X) \
    X(gather) X(map) X(move) X(combine) X(fill_double) X(fill_single) X(contract_double) X(contract_single) \
    X(project) X(fold) X(sums) X(group_fill) X(group_contract) X(group_step) X(group_pointers) \
    X(multiply_double) X(multiply_single) X(derive_double) X(derive_single) X(sparse) X(blend) X(seek) \
    X(embed) X(rotate) X(mix)
// clang-format on

#define KERNEL_ENUMERATOR(name) KERNEL_##name,
typedef enum { KERNEL_LIST(KERNEL_ENUMERATOR) KERNELS } kernel_id;

typedef struct {
    block out, in;
    combine_mode mode;
} combine_job;

/* out[p * ld + i] = in[p * ld + i] + sign * sum over the slices s of partial[(p * slices + s) * rows + i],
 * with p along the grid's y. */
typedef struct {
    const double *partial, *in;
    double *out;
    int64_t rows, ld, outputs, slices;
    double sign;
} fold_job;

typedef struct {
    group_layout layout;
    group_place first;
    group_step step;
    int64_t count;
} group_step_job;

/* out[i] = first + i * stride, for the batched routines that take an array of pointers. */
typedef struct {
    double **out, *first;
    int64_t stride, count;
} pointers_job;

/* Rows first..first+count of a product. */
typedef struct {
    product_job job;
    int64_t first, count;
} product_rows;

/* How many groups a launch serves, and how many doubles apart their rows and their own memory are. */
typedef struct {
    int64_t count, points, memory;
} group_batch;

/* The threads that a group's fill takes. */
PORTABLE int64_t group_fill_entries(const fill_job *job) {
    return job->lower ? (job->a.count + 1) * ceil_div(job->a.count, 2) : job->a.count * job->b.count;
}

/* The one parameter of every kernel. */
typedef struct {
    union {
        gather_job gather;
        map_job map;
        embed_job embed;
        move_job move;
        combine_job combine;
        fill_job fill;
        contract_job contract;
        project_job project;
        fold_job fold;
        sums_job sums;
        group_step_job group_step;
        pointers_job pointers;
        product_rows product;
        sparse_job sparse;
        blend_job blend;
        seek_job seek;
        rotate_job rotate;
        mix_job mix;
    } job;
    /* Sums along a row are taken in slices, one per block along the grid's y, and then folded in order. */
    double *partial;
    group_batch batch;
} kernel_argument;

#ifdef __cplusplus
extern "C"
#endif
    const void *
    cuda_kernel(kernel_id id);

#endif
