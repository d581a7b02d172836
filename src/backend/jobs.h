/* What the core hands to a back end. Every pointer here is to back-end memory. */
#ifndef ACGP_JOBS_H
#define ACGP_JOBS_H

#include "backend/terms.h"
#include "base/shuffle.h"

/* A rectangle of a column-major matrix. Only a back end looks at the elements. */
typedef struct {
    void *base;
    int64_t ld;
    int64_t row, column, rows, columns;
    bool single;
} block;

PORTABLE block sub_block(block whole, int64_t row, int64_t column, int64_t rows, int64_t columns) {
    block part = {whole.base, whole.ld, whole.row + row, whole.column + column, rows, columns, whole.single};
    return part;
}

PORTABLE block block_rows(block whole, int64_t row, int64_t rows) {
    return sub_block(whole, row, 0, rows, whole.columns);
}

PORTABLE block block_columns(block whole, int64_t column, int64_t columns) {
    return sub_block(whole, 0, column, whole.rows, columns);
}

/* For back ends that keep a matrix in one piece. */
PORTABLE void *block_address(block b, int64_t row, int64_t column) {
    return (char *)b.base + ((b.column + column) * b.ld + b.row + row) * (b.single ? 4 : 8);
}

PORTABLE double block_get(block b, int64_t row, int64_t column) {
    const void *at = block_address(b, row, column);
    return b.single ? (double)*(const float *)at : *(const double *)at;
}

PORTABLE void block_set(block b, int64_t row, int64_t column, double value) {
    if (b.single)
        *(float *)block_address(b, row, column) = (float)value;
    else
        *(double *)block_address(b, row, column) = value;
}

/* Input d of point i is x[d * ld + i], in double and in the caller's units. */
typedef struct {
    const double *x;
    int64_t ld, count;
} points;

PORTABLE points sub_points(points all, int64_t first, int64_t count) {
    points part = {all.x + first, all.ld, count};
    return part;
}

/* One input that a term uses. */
typedef struct {
    int64_t column;
    double scale; /* 1 / length scale */
    double extra; /* periodic: pi / period. linear: the offset. */
} axis;

/* One term of a kernel expression. */
typedef struct {
    term_kind kind;
    int axis_count;
    const axis *axes;
    double variance, alpha;
} device_term;

/* A kernel as a sum of products. Each product has a bit for each of its terms. */
typedef struct {
    const device_term *terms;
    const uint64_t *products;
    int term_count, product_count;
} expansion;

typedef enum { COMBINE_SET, COMBINE_ADD, COMBINE_MULTIPLY } combine_mode;

/* out_ij = k(a_i, b_j), or added or multiplied into it. With `lower`, entries above the diagonal may be
 * skipped. */
typedef struct {
    device_term term;
    points a, b;
    block out;
    combine_mode mode;
    bool lower;
    block factor; /* within groups only: if it has a base, it multiplies k first */
} fill_job;

typedef enum { BY_NOTHING, BY_PARAMETERS, BY_INPUTS } contract_by;

/* out[p * ld + i] += sum_j weight_ij D_p k(a_i, b_j), where weight_ij = (u_i w_j + m_scale m_ij) factor_ij.
 *
 * A NULL u or factor counts as 1, and a NULL w or m as 0. With `lower`, the sum ends at j = i + diagonal,
 * whose weight is halved. The derivatives D_p are: BY_NOTHING, k itself; BY_INPUTS, by each axis of a_i;
 * BY_PARAMETERS, by the logarithms of the variance, of each axis's length scale, and then of each axis's
 * period or of alpha. */
typedef struct {
    device_term term;
    contract_by by;
    points a, b;
    const double *u, *w;
    block m, factor;
    double m_scale;
    bool lower;
    int64_t diagonal;
    bool single; /* whether single precision will do */
    double *out;
    int64_t ld;
} contract_job;

PORTABLE int contract_outputs(const device_term *term, contract_by by) {
    if (by != BY_PARAMETERS)
        return by == BY_INPUTS ? term->axis_count : 1;
    return 1 + term->axis_count * (term_is_periodic(term->kind) ? 2 : 1) + term_has_alpha(term->kind);
}

/* Where a term's outputs begin, if each term's follow those of the one before. */
PORTABLE int contract_first_output(const device_term *terms, int term, contract_by by) {
    int first = 0;
    for (int i = 0; i < term && by != BY_NOTHING; i++)
        first += contract_outputs(&terms[i], by);
    return first;
}

/* The job's columns first..first+count. */
PORTABLE contract_job contract_columns(contract_job job, int64_t first, int64_t count) {
    job.b = sub_points(job.b, first, count);
    job.w = job.w ? job.w + first : job.w;
    job.m = block_columns(job.m, first, count);
    job.factor = block_columns(job.factor, first, count);
    job.diagonal -= first;
    return job;
}

PORTABLE contract_job contract_rows(contract_job job, int64_t first, int64_t count) {
    job.a = sub_points(job.a, first, count);
    job.u = job.u ? job.u + first : job.u;
    job.m = block_rows(job.m, first, count);
    job.factor = block_rows(job.factor, first, count);
    job.diagonal += first;
    job.out += first;
    return job;
}

/* What the columns of T = k(B, X) L^-T explain of each row j:
 *   variance_j = variance_in_j - sum_k T_jk^2        residual_j = residual_in_j - sum_k T_jk a_k
 *   neighbour_j -= sum_k T_jk T_j+1,k                (if neighbour is not NULL) */
typedef struct {
    block t;
    const double *a, *variance_in, *residual_in;
    double *variance, *residual, *neighbour;
} project_job;

/* out[i * out_stride] = max(floor, x_scale * x[i] + y_scale * y[i] + offset). x and y may be NULL. */
typedef struct {
    int64_t count;
    double *out;
    int64_t out_stride;
    const double *x, *y;
    double x_scale, y_scale, offset, floor;
} map_job;

PORTABLE void map_element(const map_job *job, int64_t i) {
    double value = job->offset;
    if (job->x)
        value += job->x_scale * job->x[i];
    if (job->y)
        value += job->y_scale * job->y[i];
    job->out[i * job->out_stride] = value < job->floor ? job->floor : value;
}

typedef enum {
    MOVE_PUT,           /* matrix = array */
    MOVE_GET,           /* array = matrix */
    MOVE_GET_SYMMETRIC, /* the same, from the lower triangle alone */
    MOVE_ADD_DIAGONAL,  /* matrix_jj += array_j, or 1 if there is no array */
    MOVE_GET_DIAGONAL   /* array_j = matrix_jj */
} move_kind;

/* Between a matrix and an array of doubles, whose element (i, j) is at i * row_stride + j * column_stride. */
typedef struct {
    move_kind kind;
    block matrix;
    double *array;
    int64_t row_stride, column_stride;
} move_job;

PORTABLE int64_t move_columns(const move_job *job) {
    return job->kind < MOVE_ADD_DIAGONAL ? job->matrix.columns : 1;
}

PORTABLE void move_element(const move_job *job, int64_t i, int64_t j) {
    double one = 1, *at = job->array ? job->array + i * job->row_stride + j * job->column_stride : &one;
    if (job->kind == MOVE_PUT)
        block_set(job->matrix, i, j, *at);
    else if (job->kind == MOVE_GET)
        *at = block_get(job->matrix, i, j);
    else if (job->kind == MOVE_GET_SYMMETRIC)
        *at = block_get(job->matrix, max64(i, j), min64(i, j));
    else if (job->kind == MOVE_ADD_DIAGONAL)
        block_set(job->matrix, i, i, block_get(job->matrix, i, i) + *at);
    else
        *at = block_get(job->matrix, i, i);
}

PORTABLE void combine_element(block out, block in, combine_mode mode, int64_t i, int64_t j) {
    double value = block_get(in, i, j);
    if (mode != COMBINE_SET)
        value = mode == COMBINE_ADD ? block_get(out, i, j) + value : block_get(out, i, j) * value;
    block_set(out, i, j, value);
}

/* Givens rotations of some rows of a factor in double, which turn [L W] into [L' 0]. Row i has the columns up
 * to i + diagonal. Column j of L and column v of W turn by the cosine and the sine at rotations[2 (j rank +
 * v)]. */
typedef struct {
    block l;
    int64_t diagonal, rank;
    const double *rotations;
    double *w; /* element (i, v) is at v * ld + i */
    int64_t ld;
} rotate_job;

PORTABLE void rotate_pair(double cosine, double sine, double *l, double *w) {
    double turned = cosine * *l + sine * *w;
    *w = cosine * *w - sine * *l;
    *l = turned;
}

/* A caller's array. */
typedef struct {
    const void *values;
    int64_t row_stride, column_stride;
    bool single;
} strided;

PORTABLE double strided_get(strided array, int64_t row, int64_t column) {
    int64_t at = row * array.row_stride + column * array.column_stride;
    if (!array.values)
        return 0;
    return array.single ? (double)((const float *)array.values)[at] : ((const double *)array.values)[at];
}

/* Rows first..first+count of the shuffled arrays, as the columns x_0..x_inputs-1, y, noise of out. A row that
 * is not finite, or has a negative noise, raises *bad_row to its number, counted from 1. */
typedef struct {
    strided x, y, noise;
    shuffle order;
    int64_t first, count, ld;
    int inputs;
    double *out;
    uint64_t *bad_row;
} gather_job;

#endif
