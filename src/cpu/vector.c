#include "cpu/vector.h"

#include "cpu/lanes.h"

#include "backend/distances.h"
#include "backend/formulas.h"
#include "cpu/rotations.h"
#include "cpu/small.h"
#include "cpu/sparse.h"

#include <string.h>

/* A tile is one vector of rows by this many columns. Its sums stay in registers while the inputs go by. */
enum { TILE = EXP_VECTORS };
/* So many axes' contributions to a tile are kept for their derivatives. */
enum { KEPT_AXES = 32 };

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

FORMULA void tile_sums(term_kind kind, const device_term *term, points a, points b, tile t, num out[TILE],
                       num (*kept)[TILE]) {
    num q[TILE];
    UNROLLED
    for (int c = 0; c < TILE; c++)
        q[c] = num_all(0);
    for (int d = 0; d < term->axis_count; d++) {
        axis on = term->axes[d];
        wide x = row_inputs(a, on, t);
        UNROLLED
        for (int c = 0; c < TILE; c++) {
            num part = contribution(term_distance(kind), on, x, column_input(b, on, t, c));
            q[c] += part;
            if (kept)
                kept[d < KEPT_AXES ? d : KEPT_AXES][c] = part;
        }
    }
    UNROLLED
    for (int c = 0; c < TILE; c++)
        out[c] = q[c];
}

static __attribute__((noinline)) void decay(const num *restrict t, num *restrict decayed) {
    num x[TILE];
    UNROLLED
    for (int c = 0; c < TILE; c++)
        x[c] = -num_min(t[c], decay_limit());
    nums_exp(x);
    UNROLLED
    for (int c = 0; c < TILE; c++)
        decayed[c] = num_keep_below(x[c], t[c], decay_limit());
}

/* What the shape and its slope are made from. */
typedef struct {
    num q[TILE], t[TILE], decayed[TILE];
} profile;

FORMULA void tile_profile(term_kind kind, scalar alpha, profile *p) {
    UNROLLED
    for (int c = 0; c < TILE; c++)
        p->decayed[c] = p->t[c] = exponent(kind, alpha, p->q[c]);
    if (term_decays(kind))
        decay(p->t, p->decayed);
}

FORMULA void fill_tile(term_kind kind, const fill_job *job, tile t) {
    profile p;
    tile_sums(kind, &job->term, job->a, job->b, t, p.q, NULL);
    tile_profile(kind, job->term.alpha, &p);
    for (int c = 0; c < t.columns; c++) {
        num value = job->term.variance * shape(kind, p.q[c], p.t[c], p.decayed[c]);
        void *at = block_address(job->out, t.i, t.j + c);
        if (job->factor.base)
            value *= lanes_load(block_address(job->factor, t.i, t.j + c), false, t.rows);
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
            fill_tile(kind, &job, (tile){.i = i, .j = j, .rows = LANES, .columns = TILE});
        for (; i < job.a.count; i += LANES)
            fill_tile(kind, &job,
                      (tile){.i = i, .j = j, .rows = min64(LANES, job.a.count - i), .columns = columns});
    }
}

/* The kind is a constant in each case, so that it gets loops of its own. */
#define FILL_CASE(kind, ...)                                                                                 \
    case TERM_##kind:                                                                                        \
        fill_kind(TERM_##kind, job);                                                                         \
        break;

static void fill(const fill_job *job) {
    switch (job->term.kind) {
    default:
        BACKEND_TERMS(FILL_CASE)
    }
}

FORMULA void add(double *to, int64_t rows, num value) {
    lanes_store(to, false, rows, lanes_load(to, false, rows) + value);
}

FORMULA num tile_weight(const contract_job *job, tile t, int c) {
    if (c >= t.columns)
        return num_all(0);
    num weight = num_all(job->w ? job->w[t.j + c] : 0);
    if (job->u)
        weight *= lanes_load(job->u + t.i, false, t.rows);
    if (job->m.base)
        weight += job->m_scale * lanes_load(block_address(job->m, t.i, t.j + c), job->m.single, t.rows);
    if (job->factor.base)
        weight *= lanes_load(block_address(job->factor, t.i, t.j + c), job->factor.single, t.rows);
    int64_t diagonal_lane = t.j + c - job->diagonal - t.i;
    if (job->lower && diagonal_lane >= 0)
        for (int lane = 0; lane < LANES; lane++)
            weight[lane] = lane < diagonal_lane ? 0 : lane == diagonal_lane ? weight[lane] / 2 : weight[lane];
    return weight * job->term.variance;
}

/* `slopes` holds the weights times d shape / dq. */
FORMULA void contract_axes(term_kind kind, contract_by by, const contract_job *job, tile t,
                           const num gradients[TILE], int first) {
    int axes = job->term.axis_count;
    for (int d = first; d < axes; d++) {
        axis on = job->term.axes[d];
        wide x = row_inputs(job->a, on, t);
        num sums[2] = {{0}, {0}}, by_period = {0};
        UNROLLED
        for (int c = 0; c < TILE; c++) {
            double z = column_input(job->b, on, t, c);
            sums[c % 2] +=
                gradients[c] * (by == BY_INPUTS ? contribution_by_input(term_distance(kind), on, x, z)
                                                : contribution_by_scale(term_distance(kind), on, x, z));
            if (term_is_periodic(kind) && by == BY_PARAMETERS)
                by_period += gradients[c] * contribution_by_period(on, x, z);
        }
        add(job->out + (d + (by == BY_PARAMETERS)) * job->ld + t.i, t.rows,
            (sums[0] + sums[1]) * (by == BY_INPUTS ? 1 : -2));
        if (term_is_periodic(kind) && by == BY_PARAMETERS)
            add(job->out + (1 + axes + d) * job->ld + t.i, t.rows, by_period);
    }
}

/* The same by the length scales, from the contributions that were kept. Returns how many axes it has done:
 * none if one of them may have overflowed. */
FORMULA int contract_kept_axes(const contract_job *job, tile t, const num q[TILE], const num gradients[TILE],
                               num (*kept)[TILE]) {
    num all = {0};
    UNROLLED
    for (int c = 0; c < TILE; c++)
        all += q[c];
    int axes = num_all_below(all, 1e30) ? (int)min64(job->term.axis_count, KEPT_AXES) : 0;
    for (int d = 0; d < axes; d++) {
        num sums[2] = {{0}, {0}};
        UNROLLED
        for (int c = 0; c < TILE; c++)
            sums[c % 2] += gradients[c] * kept[d][c];
        add(job->out + (d + 1) * job->ld + t.i, t.rows, (sums[0] + sums[1]) * -2);
    }
    return axes;
}

FORMULA void contract_tile(term_kind kind, const contract_job *job, tile t) {
    profile p;
    num gradients[TILE], kept[KEPT_AXES + 1][TILE], total = {0}, by_alpha = {0};
    bool keeps = job->by == BY_PARAMETERS && !term_is_periodic(kind);
    if (keeps)
        tile_sums(kind, &job->term, job->a, job->b, t, p.q, kept);
    else
        tile_sums(kind, &job->term, job->a, job->b, t, p.q, NULL);
    tile_profile(kind, job->term.alpha, &p);
    for (int c = 0; c < TILE; c++) {
        num weight = tile_weight(job, t, c), value = shape(kind, p.q[c], p.t[c], p.decayed[c]);
        total += weight * value;
        gradients[c] = job->by == BY_NOTHING
                           ? weight
                           : weight * shape_slope(kind, job->term.alpha, p.q[c], p.t[c], p.decayed[c]);
        if (term_has_alpha(kind) && job->by == BY_PARAMETERS)
            by_alpha += weight * shape_by_alpha(job->term.alpha, p.q[c], p.t[c], value);
    }
    if (job->by == BY_INPUTS)
        contract_axes(kind, BY_INPUTS, job, t, gradients, 0);
    else
        add(job->out + t.i, t.rows, total);
    if (job->by == BY_PARAMETERS)
        contract_axes(kind, BY_PARAMETERS, job, t, gradients,
                      keeps ? contract_kept_axes(job, t, p.q, gradients, kept) : 0);
    if (term_has_alpha(kind) && job->by == BY_PARAMETERS)
        add(job->out + (1 + job->term.axis_count) * job->ld + t.i, t.rows, by_alpha);
}

FORMULA void contract_kind(term_kind kind, const contract_job *shared) {
    const contract_job job = *shared;
    for (int64_t j = 0; j < job.b.count; j += TILE) {
        int64_t i = job.lower ? max64(0, j - job.diagonal) : 0, columns = min64(TILE, job.b.count - j);
        for (; columns == TILE && i + LANES <= job.a.count; i += LANES)
            contract_tile(kind, &job, (tile){.i = i, .j = j, .rows = LANES, .columns = TILE});
        for (; i < job.a.count; i += LANES)
            contract_tile(kind, &job,
                          (tile){.i = i, .j = j, .rows = min64(LANES, job.a.count - i), .columns = columns});
    }
}

#define CONTRACT_CASE(kind, ...)                                                                             \
    case TERM_##kind:                                                                                        \
        contract_kind(TERM_##kind, job);                                                                     \
        break;

static void contract(const contract_job *job) {
    switch (job->term.kind) {
    default:
        BACKEND_TERMS(CONTRACT_CASE)
    }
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
    add(job->variance + t.i, t.rows, -squares);
    add(job->residual + t.i, t.rows, -products);
    if (job->neighbour)
        add(job->neighbour + t.i, pairs, -neighbours);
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
            project_tile(&job, (tile){.i = i, .j = j, .rows = LANES, .columns = TILE}, LANES);
        for (; i < end; i += LANES)
            project_tile(&job, (tile){.i = i, .j = j, .rows = min64(LANES, end - i), .columns = columns},
                         min64(LANES, min64(end, job.t.rows - 1) - i));
    }
}

const vector_path VECTOR_SYMBOL = {.small_potrf = small_potrf,
                                   .small_solve = small_solve,
                                   .small_product = small_product,
                                   .name = VECTOR_NAME,
                                   .fill = fill,
                                   .contract = contract,
                                   .project = project,
                                   .rotate = rotate,
                                   .sparse_leaf = sparse_leaf,
                                   .tile = {TILE_DOUBLE, TILE_SINGLE}};
