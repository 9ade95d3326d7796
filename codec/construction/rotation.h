/* Puts a lattice into R^D and turns it by the paper's diversity rotation. */
#ifndef SFL_CODEC_CONSTRUCTION_ROTATION_H
#define SFL_CODEC_CONSTRUCTION_ROTATION_H

#include "codec/lattice/lattice.h"

/* Writes two [D][D] matrices. The rows of `basis` are those of the lower Cholesky factor of the
 * Gram matrix, each turned by R(alpha) about their sum. `dual` is its inverse transposed. */
sfl_status sfl_rotated_basis(const sfl_lattice *lattice, double alpha, double *basis, double *dual,
                             sfl_error *error);

#endif
