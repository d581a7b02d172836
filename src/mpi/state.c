#include "mpi/state.h"

enum { FAILED_RANK, SOUND, SIGNATURE, NEGATED_SIGNATURE, VOTES };

/* The ranks found out at different points, so they cannot recover together. */
static void spread_fault(backend_state *state, int from) {
    fault *f = state->settings->fault, theirs = *f;
    MPI_Bcast(&theirs, sizeof theirs, MPI_BYTE, from, state->ranks);
    fault_recover(f);
    fault_set(f, theirs.status, "rank %d: %s", from, theirs.message);
    f->final = true;
}

bool mpi_agree(backend_state *state, int64_t signature) {
    fault *f = state->settings->fault;
    int finalized;
    MPI_Finalized(&finalized);
    if (finalized)
        fault_set(f, ACGP_ERROR_BACKEND, "MPI has been finalized; destroy the context before that");
    if (f->final || finalized)
        return false;
    int64_t votes[VOTES] = {f->status ? state->rank_count - state->rank : 0, !f->status, signature,
                            -signature};
    MPI_Allreduce(MPI_IN_PLACE, votes, VOTES, MPI_INT64_T, MPI_MAX, state->ranks);
    bool in_step = votes[SIGNATURE] == -votes[NEGATED_SIGNATURE];
    if (votes[FAILED_RANK] && (votes[SOUND] || !in_step)) {
        spread_fault(state, state->rank_count - (int)votes[FAILED_RANK]);
    } else if (!in_step) {
        fault_set(f, ACGP_ERROR_ARGUMENT,
                  "the ranks are doing different things; give them all the same data and options");
        f->final = true;
    }
    return !f->status;
}

void mpi_add_up(backend_state *state, double *values, int64_t count) {
    for (int64_t first = 0; first < count; first += 1 << 27)
        MPI_Allreduce(MPI_IN_PLACE, values + first, (int)min64(1 << 27, count - first), MPI_DOUBLE, MPI_SUM,
                      state->ranks);
}
