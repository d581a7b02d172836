/* The preconditioner: a matrix P with P K P' near the identity.
 *
 * Without inducing points, P is the neighbours' sparse W. With them, W whitens what they leave, so W K W' is
 * near I + V V'. Then P = G'W, where G = I - V S^-T (S + I)^-1 V' and S S' = I + V'V, so that G G' is the
 * inverse of I + V V' (Andrews's square root). */
#ifndef ACGP_SOLVERS_CG_WHITENER_H
#define ACGP_SOLVERS_CG_WHITENER_H

#include "solvers/cg/matrix.h"

typedef struct {
    engine *engine;
    leaf_matrix sparse;
    block v, s, s_plus_one; /* without inducing points they have no base */
    double logdet;          /* of (P'P)^-1 */
    double squares;         /* of W's entries */
} whitener;

/* Safe to close after a failure. */
void whitener_open(whitener *w, const preconditioner_blocks *l, const kernel_matrix *k);
void whitener_close(whitener *w);
/* out = P in */
void whitener_apply(const whitener *w, const double *in, double *out);
/* out = P' in */
void whitener_transpose(const whitener *w, const double *in, double *out);
/* z'W (K - U U') W'z for each vector z. Over vectors of random signs its mean is the count of rows, exactly.
 */
each whitener_control(const whitener *w, const kernel_matrix *k, bool single, const double *z);

#endif
