/* Every rank has the whole of each bundle. They share the tiles of a product, which is all but O(rows) of the
 * work. */
#include "mpi/bundles.h"

#include "mpi/memory.h"

void mpi_multiply(backend_state *state, const product_job *job) {
    int64_t count = job->x.count * (job->u ? 2 * job->outputs : BUNDLE);
    product_job own = *job;
    own.part += state->rank * job->parts;
    own.parts *= state->rank_count;
    own.out = mpi_zeros(state, count);
    if (!own.out)
        return;
    cpu_backend.multiply(state->local, &own);
    if (!mpi_agree(state, STEP(count)))
        return;
    mpi_add_up(state, own.out, count);
    for (int64_t i = 0; i < count; i++)
        job->out[i] += own.out[i];
}

void mpi_sparse(backend_state *state, const sparse_job *job) {
    cpu_backend.sparse(state->local, job);
}

/* All take the first rank's sums, to be sure of the same decision. */
void mpi_blend(backend_state *state, const blend_job *job) {
    cpu_backend.blend(state->local, job);
    if (job->dots && mpi_agree(state, STEP(job->rows)))
        MPI_Bcast(job->dots, BUNDLE, MPI_DOUBLE, 0, state->ranks);
}
