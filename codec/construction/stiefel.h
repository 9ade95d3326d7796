/* From a tangent vector to a T x nt matrix with orthonormal columns. Nothing here allocates or
 * calls LAPACK. Matrices are row-major, and ' is the conjugate transpose.
 *
 * A vector v of D = nt (2T - nt) reals fills X = [A, -B'; B, 0], where A (nt x nt) is
 * skew-Hermitian and B is (T - nt) x nt, in this order:
 *
 *     nt reals         the diagonal of A:                  A_jj = skew * i sqrt(2) v
 *     pairs (re, im)   A below its diagonal, row by row:   A_ij = skew * (re + i im) = -conj(A_ji)
 *     pairs (re, im)   B, row by row:                      B_ij = re + i im
 *
 * With skew = 1, |v|^2 = tr(X'X) / 2.
 */
#ifndef SFL_CODEC_CONSTRUCTION_STIEFEL_H
#define SFL_CODEC_CONSTRUCTION_STIEFEL_H

#include "codec/code.h"

/* Entries of the largest T x nt matrix. */
#define SFL_MAX_ENTRIES (SFL_MAX_K * SFL_MAX_NT)

typedef enum {
    SFL_MAP_EXP,    /* the first nt columns of exp(X) */
    SFL_MAP_CAYLEY, /* the first nt columns of (I - X/2)^-1 (I + X/2) */
} sfl_map;

typedef struct {
    int T, nt;
    sfl_map map;
    double skew;
    sfl_cd twiddles[SFL_MAX_K]; /* exp(-2 pi i t / T) / sqrt(T) */
} sfl_stiefel;

static inline int sfl_stiefel_dimension(int T, int nt)
{
    return nt * (2 * T - nt);
}

void sfl_stiefel_init(sfl_stiefel *stiefel, int T, int nt, sfl_map map, double skew);

/* v to [A; B], the first nt columns of X. */
void sfl_stiefel_columns(const sfl_stiefel *stiefel, const double *v, sfl_cd *columns);

/* The inner codeword C of v. The exponential is good to 1e-10 for |v| <= pi. */
void sfl_stiefel_point(const sfl_stiefel *stiefel, const double *v, sfl_cd *inner);

/* Entry k of the unitary DFT of T values that lie `stride` apart. */
static inline sfl_cd sfl_stiefel_transform(const sfl_stiefel *stiefel, const sfl_cd *values,
                                           int stride, int k)
{
    sfl_cd sum = 0;
    int turn = 0; /* k t mod T */
    for (int t = 0; t < stiefel->T; t++) {
        sum += stiefel->twiddles[turn] * values[t * stride];
        turn += turn + k < stiefel->T ? k : k - stiefel->T;
    }
    return sum;
}

/* The rows that are sent: the unitary DFT of each column of C. */
void sfl_stiefel_rows(const sfl_stiefel *stiefel, const sfl_cd *inner, sfl_cf *rows);

#endif
