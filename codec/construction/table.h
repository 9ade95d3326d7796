/* Computes every codeword of a lattice code. */
#ifndef SFL_CODEC_CONSTRUCTION_TABLE_H
#define SFL_CODEC_CONSTRUCTION_TABLE_H

#include "codec/construction/geometry.h"

/* Writes the rows, [size][T][nt]. */
sfl_status sfl_table_fill(const sfl_geometry *geometry, sfl_cf *table, sfl_error *error);

#endif
