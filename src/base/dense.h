/* Small symmetric matrices on the host, for which a back end would be a detour. */
#ifndef ACGP_DENSE_H
#define ACGP_DENSE_H

/* Inverts a positive definite matrix in place, by the sweep operator. Returns -1, or else the first pivot
 * that the earlier ones leave with no more than that share of its diagonal, and then the matrix is spoilt.
 * `scratch` has room for a column. */
int dense_invert(double *matrix, int side, double least_share, double *scratch);

#endif
