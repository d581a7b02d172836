/* A rotate_job, for vector.c. */
#ifndef ACGP_CPU_ROTATIONS_H
#define ACGP_CPU_ROTATIONS_H

#include "cpu/lanes.h"

/* So many rows and vectors of W at a time are kept on the stack, where they stay in the first cache and share
 * no line with another thread. So many columns of L are turned between a load and a store of those. */
enum { ROTATED_ROWS = 256, ROTATED_RANK = 8, ROTATED_COLUMNS = 4 };

/* A job's part, whose own W is in `w`. */
typedef struct {
    rotate_job job;
    int64_t rank;
    _Alignas(64) double w[ROTATED_RANK][ROTATED_ROWS];
} rotated_part;

static void rotate_entries(rotated_part *p, int64_t column, int64_t first, int64_t end) {
    const double *rotations = p->job.rotations + 2 * column * p->job.rank;
    double *l = block_address(p->job.l, 0, column);
    for (int64_t v = 0; v < p->rank; v++)
        for (int64_t i = max64(first, column - p->job.diagonal); i < end; i++)
            rotate_pair(rotations[2 * v], rotations[2 * v + 1], l + i, &p->w[v][i]);
}

static void rotate_vectors(rotated_part *p, int64_t column, int64_t first, int64_t end) {
    const int64_t rank = p->rank, ld = p->job.l.ld, pitch = 2 * p->job.rank;
    const double *rotations = p->job.rotations + column * pitch;
    double *at = block_address(p->job.l, 0, column);
    for (int64_t i = first; i < end; i += LANES) {
        num l[ROTATED_COLUMNS], w;
        UNROLLED
        for (int j = 0; j < ROTATED_COLUMNS; j++) {
            memcpy(&l[j], at + j * ld + i, sizeof w);
            __builtin_prefetch(at + (j + 2 * ROTATED_COLUMNS) * ld + i, 1);
        }
        for (int64_t v = 0; v < rank; v++) {
            memcpy(&w, &p->w[v][i], sizeof w);
            UNROLLED
            for (int j = 0; j < ROTATED_COLUMNS; j++) {
                double cosine = rotations[j * pitch + 2 * v], sine = rotations[j * pitch + 2 * v + 1];
                num turned = cosine * l[j] + sine * w;
                w = cosine * w - sine * l[j];
                l[j] = turned;
            }
            memcpy(&p->w[v][i], &w, sizeof w);
        }
        UNROLLED
        for (int j = 0; j < ROTATED_COLUMNS; j++)
            memcpy(at + j * ld + i, &l[j], sizeof w);
    }
}

/* Single entries take what whole vectors leave: along the diagonal, and in the last columns. */
static void rotate_part(rotated_part *p) {
    int64_t rows = p->job.l.rows, columns = min64(p->job.l.columns, rows + p->job.diagonal);
    for (int64_t column = 0; column < columns; column += ROTATED_COLUMNS) {
        int64_t first = min64(
                    rows, ceil_div(max64(0, column + ROTATED_COLUMNS - 1 - p->job.diagonal), LANES) * LANES),
                end = column + ROTATED_COLUMNS > columns ? first : first + (rows - first) / LANES * LANES;
        rotate_vectors(p, column, first, end);
        for (int64_t j = column; (first || end < rows) && j < min64(columns, column + ROTATED_COLUMNS); j++) {
            rotate_entries(p, j, 0, first);
            rotate_entries(p, j, end, rows);
        }
    }
}

static void rotate(const rotate_job *job, int64_t first, int64_t end) {
    rotated_part p;
    for (int64_t top = first; top < end; top += ROTATED_ROWS) {
        for (int64_t least = 0, rows = min64(ROTATED_ROWS, end - top); least < job->rank;
             least += ROTATED_RANK) {
            p.job = (rotate_job){block_rows(job->l, top, rows), job->diagonal + top, job->rank,
                                 job->rotations + 2 * least};
            p.rank = min64(ROTATED_RANK, job->rank - least);
            for (int64_t v = 0; v < p.rank; v++)
                memcpy(p.w[v], job->w + (least + v) * job->ld + top, rows * sizeof(double));
            rotate_part(&p);
            for (int64_t v = 0; v < p.rank; v++)
                memcpy(job->w + (least + v) * job->ld + top, p.w[v], rows * sizeof(double));
        }
    }
}

#endif
