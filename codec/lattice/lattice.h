/* Lattices, built from their definitions in integers.
 *
 * A point is x = u basis, with u a row of `dimension` integers and x a row of `width` integers.
 * Its norm, the sum of weights[j] x_j^2, is its squared length in the lattice's own scale.
 */
#ifndef SFL_CODEC_LATTICE_LATTICE_H
#define SFL_CODEC_LATTICE_LATTICE_H

#include <stdint.h>

#include "common/status.h"

/* The dimension of 64 x 4 codewords. */
#define SFL_MAX_DIMENSION 496
#define SFL_MAX_SUMMANDS 32
/* A summand has at most two more coordinates than dimensions. */
#define SFL_MAX_WIDTH (SFL_MAX_DIMENSION + 2 * SFL_MAX_SUMMANDS)

typedef enum {
    SFL_LATTICE_Z,
    SFL_LATTICE_A,
    SFL_LATTICE_A_DUAL,
    SFL_LATTICE_D,
    SFL_LATTICE_D_DUAL,
    SFL_LATTICE_E,
    SFL_LATTICE_K12,
    SFL_LATTICE_BW16,
    SFL_LATTICE_LEECH,
} sfl_lattice_kind;

typedef struct {
    sfl_lattice_kind kind;
    int dimension;
} sfl_summand;

/* A direct sum, such as E6+E6; most have one summand. */
typedef struct {
    int count;
    sfl_summand summands[SFL_MAX_SUMMANDS];
} sfl_lattice_name;

typedef struct {
    int dimension, width;
    int64_t min_norm; /* every summand is scaled to it */
    int64_t weights[SFL_MAX_WIDTH];
    int32_t basis[]; /* [dimension][width] */
} sfl_lattice;

/* Release it with free(). */
sfl_status sfl_lattice_create(sfl_lattice **out, const sfl_lattice_name *name, sfl_error *error);

/* The inner product of two points x; of a point with itself, its norm. */
int64_t sfl_lattice_product(const sfl_lattice *lattice, const int32_t *x, const int32_t *other);

#endif
