/* Lenstra-Lenstra-Lovasz reduction: a basis of the same lattice that is nearer to orthogonal, so
 * that a search which fixes one coordinate at a time seldom has to regret an early choice. */
#ifndef SFL_CODEC_DECODERS_SEARCH_REDUCE_H
#define SFL_CODEC_DECODERS_SEARCH_REDUCE_H

#include <stdint.h>

/* All are [n][n]. `triangle` holds the basis vectors as the rows of a lower triangular matrix, and
 * is replaced by the reduced ones in the same form: new row i is the sum over j of change[i][j]
 * times old row j, turned as a whole to be triangular again. */
void sfl_reduce_basis(int n, double *triangle, int32_t *change);

#endif
