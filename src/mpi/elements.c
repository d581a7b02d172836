#include "mpi/elements.h"

#include "mpi/algebra.h"
#include "mpi/memory.h"

#include <stdlib.h>

void mpi_copy(backend_state *state, const copy_job *job) {
    cpu_backend.copy(state->local, job);
}

void mpi_embed(backend_state *state, const embed_job *job) {
    cpu_backend.embed(state->local, job);
}

void mpi_map(backend_state *state, const map_job *job) {
    cpu_backend.map(state->local, job);
}

void mpi_mix(backend_state *state, const mix_job *job) {
    cpu_backend.mix(state->local, job);
}

/* Does the job on this rank's tiles; a diagonal's job, on their parts of the diagonal. */
static void move_local(backend_state *state, move_job job) {
    bool diagonal = job.kind >= MOVE_ADD_DIAGONAL;
    for (tile t = {.row = 0}; mpi_next_tile(state, job.matrix, &t);) {
        move_job part = job;
        part.matrix = t.local;
        int64_t first = max64(t.row, t.column),
                count = min64(t.row + t.local.rows, t.column + t.local.columns) - first;
        if (diagonal && count <= 0)
            continue;
        if (diagonal)
            part.matrix = sub_block(t.local, first - t.row, first - t.column, count, count);
        if (job.array)
            part.array +=
                diagonal ? first * job.row_stride : t.row * job.row_stride + t.column * job.column_stride;
        cpu_backend.move(state->local, &part);
    }
}

void mpi_move(backend_state *state, const move_job *job) {
    if (job->kind == MOVE_PUT || job->kind == MOVE_ADD_DIAGONAL) {
        move_local(state, *job);
        return;
    }
    int64_t rows = job->matrix.rows, columns = move_columns(job);
    double *whole = mpi_zeros(state, rows * columns);
    if (!whole)
        return;
    bool diagonal = job->kind == MOVE_GET_DIAGONAL;
    move_local(state, (move_job){.kind = diagonal ? MOVE_GET_DIAGONAL : MOVE_GET,
                                 .matrix = job->matrix,
                                 .array = whole,
                                 .row_stride = 1,
                                 .column_stride = diagonal ? 0 : rows});
    mpi_add_up(state, whole, rows * columns);
    cpu_backend.move(state->local, &(move_job){.kind = diagonal ? MOVE_GET : job->kind,
                                               .matrix = {whole, rows, 0, 0, rows, columns, false},
                                               .array = job->array,
                                               .row_stride = job->row_stride,
                                               .column_stride = job->column_stride});
}

void mpi_combine(backend_state *state, block out, block in, combine_mode mode) {
    block twin = mpi_respread(state, in, out);
    for (tile t = {.row = 0}; twin.base && mpi_next_tile(state, out, &t);)
        cpu_backend.combine(state->local, t.local, mpi_same_tile(state, twin, &t), mode);
}

/* A row's rotations follow each other across the ranks' tiles, so every rank turns a whole strip of columns.
 */
void mpi_rotate(backend_state *state, const rotate_job *job) {
    int64_t rows = job->l.rows;
    double *strip = host_alloc(state->settings->fault, rows, TILE_SIDE * sizeof *strip);
    for (int64_t first = 0; first < job->l.columns && mpi_agree(state, STEP(first)); first += TILE_SIDE) {
        block spread = block_columns(job->l, first, min64(TILE_SIDE, job->l.columns - first));
        rotate_job part = *job;
        part.l = (block){strip, rows, 0, 0, rows, spread.columns, false};
        part.diagonal -= first;
        part.rotations += 2 * first * job->rank;
        mpi_move(state, &(move_job){MOVE_GET, spread, strip, 1, rows});
        cpu_backend.rotate(state->local, &part);
        mpi_move(state, &(move_job){MOVE_PUT, spread, strip, 1, rows});
    }
    free(strip);
}

/* Returns false for a tile that lies wholly above a diagonal that the job stops at. */
static bool tile_job(const fill_job *whole, const tile *t, fill_job *part) {
    *part = (fill_job){.term = whole->term,
                       .a = sub_points(whole->a, t->row, t->local.rows),
                       .b = sub_points(whole->b, t->column, t->local.columns),
                       .out = t->local,
                       .mode = whole->mode,
                       .lower = false};
    return !whole->lower || t->column < t->row + t->local.rows;
}

void mpi_fill(backend_state *state, const fill_job *job) {
    fill_job part;
    for (tile t = {.row = 0}; mpi_next_tile(state, job->out, &t);)
        if (tile_job(job, &t, &part))
            cpu_backend.fill(state->local, &part);
}

int mpi_fill_custom(backend_state *state, const fill_job *job, int inputs, acgp_kernel_fn fill, void *user) {
    fill_job part;
    int code = 0;
    for (tile t = {.row = 0}; !code && mpi_next_tile(state, job->out, &t);)
        if (tile_job(job, &t, &part))
            code = cpu_backend.fill_custom(state->local, &part, inputs, fill, user);
    return code;
}

/* The work is spread like the job's matrix, or like one that it might have had. */
void mpi_contract(backend_state *state, const contract_job *job) {
    int64_t rows = job->a.count, outputs = contract_outputs(&job->term, job->by);
    block spread = job->m.base        ? job->m
                   : job->factor.base ? job->factor
                                      : (block){.rows = rows, .columns = job->b.count};
    contract_job whole = *job;
    if (job->m.base && job->factor.base)
        whole.factor = mpi_respread(state, job->factor, spread);
    whole.out = mpi_zeros(state, outputs * rows);
    whole.ld = rows;
    if (!whole.out)
        return;
    for (tile t = {.row = 0}; mpi_next_tile(state, spread, &t);) {
        contract_job part =
            contract_columns(contract_rows(whole, t.row, t.local.rows), t.column, t.local.columns);
        part.m = mpi_same_tile(state, whole.m, &t);
        part.factor = mpi_same_tile(state, whole.factor, &t);
        cpu_backend.contract(state->local, &part);
    }
    mpi_add_up(state, whole.out, outputs * rows);
    for (int64_t p = 0; p < outputs; p++)
        for (int64_t i = 0; i < rows; i++)
            job->out[p * job->ld + i] += whole.out[p * rows + i];
}

/* Where neighbouring rows are on different ranks, both are fetched by all. */
static void project_across_tiles(backend_state *state, const project_job *job) {
    int64_t width = job->t.columns;
    for (int64_t i = TILE_SIDE - 1 - job->t.row % TILE_SIDE; state->rows.count > 1 && i + 1 < job->t.rows;
         i += TILE_SIDE) {
        double *pair = mpi_zeros(state, 2 * width);
        if (!pair)
            return;
        move_local(state, (move_job){.kind = MOVE_GET,
                                     .matrix = block_rows(job->t, i, 2),
                                     .array = pair,
                                     .row_stride = 1,
                                     .column_stride = 2});
        mpi_add_up(state, pair, 2 * width);
        for (int64_t k = 0; k < width; k++)
            job->neighbour[i] -= pair[2 * k] * pair[2 * k + 1];
    }
}

void mpi_project(backend_state *state, const project_job *job) {
    int64_t rows = job->t.rows;
    double *changes = mpi_zeros(state, 3 * rows);
    if (!changes)
        return;
    for (tile t = {.row = 0}; mpi_next_tile(state, job->t, &t);) {
        double *variance = changes + t.row, *residual = variance + rows;
        cpu_backend.project(state->local,
                            &(project_job){.t = t.local,
                                           .a = job->a + t.column,
                                           .variance_in = variance,
                                           .residual_in = residual,
                                           .variance = variance,
                                           .residual = residual,
                                           .neighbour = job->neighbour ? residual + rows : NULL});
    }
    mpi_add_up(state, changes, 3 * rows);
    for (int64_t i = 0; i < rows; i++) {
        job->variance[i] = job->variance_in[i] + changes[i];
        job->residual[i] = job->residual_in[i] + changes[rows + i];
        if (job->neighbour)
            job->neighbour[i] += changes[2 * rows + i];
    }
    if (job->neighbour)
        project_across_tiles(state, job);
}

/* Every rank has the same rows, and takes the first rank's sums to be sure of the same decision. */
void mpi_sums(backend_state *state, const sums_job *job) {
    if (!mpi_agree(state, STEP(job->count)))
        return;
    cpu_backend.sums(state->local, job);
    MPI_Bcast(job->out, sums_slots(job->kind), MPI_DOUBLE, 0, state->ranks);
}

/* The ranks take the groups in turn, by their numbers, so that a group is always the same rank's. */
void mpi_groups(backend_state *state, const group_job *job) {
    int64_t side = job->information ? job->layout.outputs + 2 : 0, ranks = state->rank_count;
    int64_t skipped = (state->rank + ranks - job->first % ranks) % ranks, count = job->count * job->pitch;
    double *results = mpi_zeros(state, count + side * side + ranks * job->pitch);
    if (!results)
        return;
    group_job own = *job;
    own.first += skipped;
    own.step = ranks;
    own.count = ceil_div(job->count - skipped, ranks);
    own.results = results + skipped * job->pitch;
    own.information = side ? results + count : NULL;
    cpu_backend.groups(state->local, &own);
    if (!mpi_agree(state, STEP(count)))
        return;
    mpi_add_up(state, results, count + side * side);
    memcpy(job->results, results, count * sizeof *results);
    for (int64_t i = 0; i < side * side; i++)
        job->information[i] += results[count + i];
}

void mpi_run_on_host(backend_state *state, task_fn task, const void *work, int64_t count) {
    cpu_backend.run_on_host(state->local, task, work, count);
}

void mpi_agree_on_most(backend_state *state, double *value) {
    if (mpi_agree(state, STEP(0)))
        MPI_Allreduce(MPI_IN_PLACE, value, 1, MPI_DOUBLE, MPI_MAX, state->ranks);
}
