/* The jobs of an iterative solver. A bundle is BUNDLE vectors side by side: entry i of vector c is at
 * i * BUNDLE + c. Every pointer here is to back-end memory. */
#ifndef ACGP_BUNDLES_H
#define ACGP_BUNDLES_H

#include "backend/jobs.h"

enum { BUNDLE = 8 };

/* out += k(x, x) v, without ever storing the matrix. In single, sums of more than a few hundred terms are
 * still in double.
 *
 * With `u`, out has plain columns of x.count instead. For each of the kernel's `outputs` derivatives D_p,
 * which are BY_PARAMETERS, column p gets D_p times v's first vector, and the sum of column outputs + p grows
 * by the sum over the vectors of u' D_p v.
 *
 * In single, the terms that `levelled` marks are taken less their variance, which the caller adds in double.
 * Under long length scales that is nearly all of each entry. They decay or are constant, and are in no
 * product with others.
 *
 * The job adds one of `parts` shares of that. Its result does not depend on the count of threads. */
typedef struct {
    expansion kernel;
    int outputs;
    points x;
    const double *u, *v;
    double *out;
    bool single;
    uint64_t levelled;
    int64_t part, parts;
} product_job;

/* A sparse matrix W. The rows are cut into blocks of `own`, which is a multiple of 16, and each block's rows
 * have their entries in the same `size` columns, its conditioning rows. */
typedef struct {
    int64_t rows;
    int own, size;
    const int32_t *conditioning_set; /* for each block; -1 for none */
    const double *weights;           /* for each block and each of its conditioning rows, `own` of them */
    /* The places among all the blocks' conditioning rows at which row i stands are
     * uses[first_use[i]..first_use[i + 1]). */
    const int32_t *first_use, *uses;
} leaf_matrix;

typedef enum {
    SPARSE_MULTIPLY, /* out = W in */
    SPARSE_SPREAD,   /* out has an entry for each place among the conditioning rows: its block's part of W' in
                      */
    SPARSE_COLLECT   /* out = the sum of each row's places in such a bundle */
} sparse_step;

typedef struct {
    leaf_matrix matrix;
    sparse_step step;
    const double *in;
    double *out;
} sparse_job;

PORTABLE int64_t sparse_entries(const sparse_job *job) {
    const leaf_matrix *w = &job->matrix;
    return job->step == SPARSE_SPREAD ? ceil_div(w->rows, w->own) * w->size : w->rows;
}

PORTABLE double sparse_element(const sparse_job *job, int64_t i, int c) {
    const leaf_matrix *w = &job->matrix;
    double sum = 0;
    if (job->step == SPARSE_MULTIPLY) {
        for (int64_t k = i / w->own * w->size, end = k + w->size; k < end; k++)
            if (w->conditioning_set[k] >= 0)
                sum += w->weights[k * w->own + i % w->own] *
                       job->in[(int64_t)w->conditioning_set[k] * BUNDLE + c];
    } else if (job->step == SPARSE_SPREAD) {
        int64_t first = i / w->size * w->own;
        for (int64_t row = first; row < min64(first + w->own, w->rows); row++)
            sum += w->weights[i * w->own + row - first] * job->in[row * BUNDLE + c];
    } else {
        for (int64_t use = w->first_use[i]; use < w->first_use[i + 1]; use++)
            sum += job->in[(int64_t)w->uses[use] * BUNDLE + c];
    }
    return sum;
}

/* t_ic = a_c row_scale_i x_ic + b_c y_ic + offset_c. Then out = t, and dots_c += sum_i t_ic z_ic. Any of the
 * pointers but x may be NULL; without z, the dots are t's own squares. */
typedef struct {
    int64_t rows;
    const double *x, *y, *z, *row_scale;
    double a[BUNDLE], b[BUNDLE], offset[BUNDLE];
    double *out, *dots;
} blend_job;

/* Returns the element's part of its dot product. */
PORTABLE double blend_element(const blend_job *job, int64_t i, int c, double a, double b, double offset) {
    int64_t at = i * BUNDLE + c;
    double t =
        a * job->x[at] * (job->row_scale ? job->row_scale[i] : 1) + (job->y ? b * job->y[at] : 0) + offset;
    double other = job->z ? job->z[at] : t;
    if (job->out)
        job->out[at] = t;
    return t * other;
}

#endif
