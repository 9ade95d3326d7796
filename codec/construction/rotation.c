#include "codec/construction/rotation.h"

#include <lapacke.h>
#include <string.h>

#include "common/memory.h"
#include "common/numeric.h"

/* R(alpha) = W diag(1, exp(alpha X)) W. X, of order n = D - 1, has ones above its diagonal and
 * minus ones below. W is the reflection that takes the axis to the first coordinate. */
typedef struct {
    int dimension;
    double mirror[SFL_MAX_DIMENSION];        /* W = I - mirror mirror' */
    double diagonals[2 * SFL_MAX_DIMENSION]; /* entry (j, k) of exp(alpha X) is at n + k - j */
} rotation;

static double dot(const double *a, const double *b, int count)
{
    double sum = 0;
    for (int j = 0; j < count; j++) {
        sum += a[j] * b[j];
    }
    return sum;
}

/* X is skew-circulant: its eigenvectors are the waves of frequency f = pi (2m + 1) / n, and their
 * eigenvalues are i cot(f / 2). */
static void exponentiate(rotation *turn, double alpha)
{
    const int n = turn->dimension - 1;
    for (int m = 0; m < n; m++) {
        const double frequency = M_PI * (2 * m + 1) / n;
        const double angle = alpha / tan(frequency / 2);
        for (int offset = 1 - n; offset < n; offset++) {
            turn->diagonals[n + offset] += cos(angle - frequency * offset) / n;
        }
    }
}

static void aim(rotation *turn, const double *basis)
{
    const int D = turn->dimension;
    double *mirror = turn->mirror;
    for (int entry = 0; entry < D * D; entry++) {
        mirror[entry % D] += basis[entry];
    }
    mirror[0] -= sqrt(dot(mirror, mirror, D));
    const double scale = sqrt(2 / dot(mirror, mirror, D));
    for (int j = 0; j < D; j++) {
        mirror[j] *= scale;
    }
}

static void reflect(const rotation *turn, double *y)
{
    const double along = dot(turn->mirror, y, turn->dimension);
    for (int j = 0; j < turn->dimension; j++) {
        y[j] -= along * turn->mirror[j];
    }
}

static void rotate(const rotation *turn, double *y)
{
    const int n = turn->dimension - 1;
    reflect(turn, y);
    double across[SFL_MAX_DIMENSION];
    memcpy(across, y + 1, sizeof *y * n);
    for (int j = 0; j < n; j++) {
        y[1 + j] = dot(turn->diagonals + n - j, across, n);
    }
    reflect(turn, y);
}

static void rotate_basis(double *basis, int D, double alpha)
{
    /* A line has no rotation, and its axis needs no mirror. */
    if (D > 1) {
        rotation turn = {.dimension = D};
        aim(&turn, basis);
        exponentiate(&turn, alpha);
        for (int i = 0; i < D; i++) {
            rotate(&turn, basis + i * D);
        }
    }
}

sfl_status sfl_rotated_basis(const sfl_lattice *lattice, double alpha, double *basis, double *dual,
                             sfl_error *error)
{
    const int D = lattice->dimension;
    double *factor = sfl_alloc(D * D, sizeof *factor);
    if (!factor) {
        return sfl_out_of_memory(error);
    }
    for (int i = 0; i < D; i++) {
        for (int j = 0; j <= i; j++) {
            factor[i * D + j] = (double)sfl_lattice_product(
                lattice, lattice->basis + i * lattice->width, lattice->basis + j * lattice->width);
        }
    }
    lapack_int info = LAPACKE_dpotrf(LAPACK_ROW_MAJOR, 'L', D, factor, D);
    if (info == 0) {
        memcpy(basis, factor, sizeof *basis * D * D);
        rotate_basis(basis, D, alpha);
        memcpy(dual, basis, sizeof *dual * D * D);
        info = LAPACKE_dpotrs(LAPACK_ROW_MAJOR, 'L', D, D, factor, D, dual, D);
    }
    free(factor);
    return info == 0 ? SFL_OK
                     : sfl_fail(error, "LAPACK cannot factor the Gram matrix (%d)", (int)info);
}
