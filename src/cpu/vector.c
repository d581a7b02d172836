#include "cpu/vector.h"

#include "cpu/lanes.h"

#include "core/formulas.h"

/* A tile is one vector of rows by this many columns. Its sums stay in registers while the inputs go by. */
enum { TILE = 8 };

/* The tile at row i and column j. Columns past the last one repeat it. */
typedef struct {
    int64_t i, j, rows, columns;
} tile;

FORMULA double column_input(points b, axis on, tile t, int c) {
    return b.x[on.column * b.ld + t.j + (c < t.columns ? c : t.columns - 1)];
}

FORMULA wide row_inputs(points a, axis on, tile t) {
    return lanes_load(a.x + on.column * a.ld + t.i, false, t.rows);
}

FORMULA void tile_sums(term_kind kind, const leaf *term, points a, points b, tile t, num q[TILE]) {
    UNROLLED
    for (int c = 0; c < TILE; c++)
        q[c] = num_all(0);
    for (int d = 0; d < term->axis_count; d++) {
        axis on = term->axes[d];
        wide x = row_inputs(a, on, t);
        UNROLLED
        for (int c = 0; c < TILE; c++)
            q[c] += contribution(kind, on, x, column_input(b, on, t, c));
    }
}

FORMULA void fill_tile(term_kind kind, const fill_job *job, tile t) {
    num q[TILE];
    tile_sums(kind, &job->term, job->a, job->b, t, q);
    for (int c = 0; c < t.columns; c++) {
        num value = job->term.variance * shape(kind, job->term.alpha, q[c]);
        void *at = block_address(job->out, t.i, t.j + c);
        if (job->mode != COMBINE_SET) {
            num old = lanes_load(at, job->out.single, t.rows);
            value = job->mode == COMBINE_ADD ? old + value : old * value;
        }
        lanes_store(at, job->out.single, t.rows, value);
    }
}

FORMULA void fill_kind(term_kind kind, const fill_job *shared) {
    const fill_job job = *shared; /* a copy, which the stores cannot alias */
    for (int64_t j = 0; j < job.b.count; j += TILE) {
        int64_t i = job.lower ? j : 0, columns = min64(TILE, job.b.count - j);
        for (; columns == TILE && i + LANES <= job.a.count; i += LANES)
            fill_tile(kind, &job, (tile){i, j, LANES, TILE});
        for (; i < job.a.count; i += LANES)
            fill_tile(kind, &job, (tile){i, j, min64(LANES, job.a.count - i), columns});
    }
}

/* Calls `function` with the kind as a constant, so that each kind gets loops of its own. */
#define FOR_KIND(kind, function, job)                                                                        \
    switch (kind) {                                                                                          \
        KIND_CASE(TERM_SE, function, job)                                                                    \
        KIND_CASE(TERM_OU, function, job)                                                                    \
        KIND_CASE(TERM_MATERN32, function, job)                                                              \
        KIND_CASE(TERM_MATERN52, function, job)                                                              \
        KIND_CASE(TERM_RQ, function, job)                                                                    \
        KIND_CASE(TERM_PERIODIC, function, job)                                                              \
        KIND_CASE(TERM_LINEAR, function, job)                                                                \
    default:                                                                                                 \
        function(TERM_CONSTANT, job);                                                                        \
    }
#define KIND_CASE(kind, function, job)                                                                       \
    case kind:                                                                                               \
        function(kind, job);                                                                                 \
        break;

static void fill(const fill_job *job){FOR_KIND(job->term.kind, fill_kind, job)}

FORMULA void subtract(double *from, int64_t rows, num value) {
    lanes_store(from, false, rows, lanes_load(from, false, rows) - value);
}

FORMULA void project_tile(const project_job *job, tile t, int64_t pairs) {
    num squares = {0}, products = {0}, neighbours = {0};
    for (int c = 0; c < t.columns; c++) {
        num value = lanes_load(block_address(job->t, t.i, t.j + c), job->t.single, t.rows);
        squares += value * value;
        products += value * job->a[t.j + c];
        if (job->neighbour)
            neighbours += value * lanes_load(block_address(job->t, t.i + 1, t.j + c), job->t.single, pairs);
    }
    subtract(job->variance + t.i, t.rows, squares);
    subtract(job->residual + t.i, t.rows, products);
    if (job->neighbour)
        subtract(job->neighbour + t.i, pairs, neighbours);
}

static void project(const project_job *shared, int64_t first, int64_t end) {
    const project_job job = *shared;
    for (int64_t i = first; i < end; i++) {
        job.variance[i] = job.variance_in[i];
        job.residual[i] = job.residual_in[i];
    }
    for (int64_t j = 0; j < job.t.columns; j += TILE) {
        int64_t i = first, columns = min64(TILE, job.t.columns - j);
        for (; columns == TILE && i + LANES < end; i += LANES)
            project_tile(&job, (tile){i, j, LANES, TILE}, LANES);
        for (; i < end; i += LANES)
            project_tile(&job, (tile){i, j, min64(LANES, end - i), columns},
                         min64(LANES, min64(end, job.t.rows - 1) - i));
    }
}

const vector_path VECTOR_SYMBOL = {VECTOR_NAME, fill, project};
