/* Products of a vector with dK / d theta, for every parameter at once. No dK is ever stored: back ends
 * contract it tile by tile into a few sums per row. */
#ifndef ACGP_SOLVERS_CHOLESKY_DERIVATIVES_H
#define ACGP_SOLVERS_CHOLESKY_DERIVATIVES_H

#include "gp/kernel/parameters.h"
#include "solvers/cholesky/factor.h"

typedef struct {
    const factor *factor;
    const parameter_layout *layout;
    double *vector, *host_vector;
    double *sums, *host_sums; /* ld rows of every term's outputs */
    output_owner *owners;
    int64_t outputs, ld, chunk; /* the last is the most rows to contract at once */
    block extra_targets;        /* the weights of the targets after the first, a row for each; or no base */
    double *input_sums;         /* BY_INPUTS for all the rows, if they are wanted */
} derivatives;

derivatives derivatives_open(const factor *f, const parameter_layout *layout);
void derivatives_close(derivatives *w);

void derivatives_clear(const derivatives *w);
/* Waits for the sums. */
bool derivatives_fetch(const derivatives *w);
/* Adds row i's sums to the parameters that they belong to. */
void derivatives_add_row(const derivatives *w, int64_t i, double *to);

/* Row p of v becomes L^-1 (dK / d theta_p) times the vector. The mean's is L^-1 times the root of 2. */
void derivatives_whiten(const derivatives *w, block v);
/* The standard errors of a gradient from so many probes. It spoils the vector. */
void derivatives_probe_errors(const derivatives *w, int probes, uint64_t seed, double *errors);
/* The job for a tile of W = b b' + m_scale m. The caller says by what it contracts, and where to. */
contract_job derivatives_tile(const derivatives *w, block m, double m_scale, int64_t top, int64_t left);

#endif
