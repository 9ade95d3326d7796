/* Where the codewords of a lattice code lie: all that is needed to encode or decode without a
 * table. Only sfl_geometry_init allocates or calls LAPACK.
 *
 *     index <-> (sheet, u) -> y = u basis -> v (wrap.h) -> C -> rows (stiefel.h)
 *
 * u is a row of D integers. A sheet is one annulus of one hemisphere; the same u may be on several.
 * A Cayley code has one sheet, on which v = y.
 */
#ifndef SFL_CODEC_CONSTRUCTION_GEOMETRY_H
#define SFL_CODEC_CONSTRUCTION_GEOMETRY_H

#include "codec/code.h"
#include "codec/construction/definition.h"
#include "codec/construction/numbering.h"
#include "codec/construction/stiefel.h"
#include "codec/construction/wrap.h"
#include "codec/lattice/lattice.h"
#include "codec/lattice/shells.h"

typedef struct {
    sfl_stiefel stiefel;
    int dimension;   /* D */
    double distance; /* d_S, the least distance between two y */
    double unit;     /* |y|^2 = unit * norm, where the norm is an integer */
    double *basis;   /* [D][D], scaled and rotated: y_j = sum over i of u_i basis[i][j] */
    double *inverse; /* [D][D]: u_i = sum over j of y_j inverse[j][i] */

    int sheet_count; /* sheet 2i is the north of annulus i, and sheet 2i + 1 its south */
    sfl_sheet sheets[2 * SFL_MAX_ANNULI];

    /* The rest serves the functions below. */
    sfl_lattice *lattice;
    sfl_shells *shells;
    double *frame; /* [width][D]: y from the lattice's own coordinates x */
    sfl_numbering numbering;
} sfl_geometry;

/* `definition` has passed its check. A refusal gives one cause and mends it in `definition`.
 * Release the geometry whatever the status. */
sfl_status sfl_geometry_init(sfl_geometry *geometry, sfl_definition *definition, sfl_error *error);
void sfl_geometry_release(sfl_geometry *geometry);

/* NULL for the baselines. */
const sfl_geometry *sfl_code_geometry(const sfl_code *code);

/* Whether u on this sheet is a codeword, and if so which. Any u may be asked about. */
bool sfl_geometry_index(const sfl_geometry *geometry, int sheet, const int32_t *u,
                        sfl_index *index);

/* Writes the u of a codeword, and returns its sheet. */
int sfl_geometry_locate(const sfl_geometry *geometry, sfl_index index, int32_t *u);

/* The y of the lattice point x. */
void sfl_geometry_embed(const sfl_geometry *geometry, const int32_t *x, double *y);

/* The v of a lattice point y, or of any y near the sheet. v may be y. */
void sfl_geometry_tangent(const sfl_geometry *geometry, int sheet, const double *y, double *v);

/* The rows [T][nt] of a codeword. */
void sfl_geometry_rows(const sfl_geometry *geometry, sfl_index index, sfl_cf *rows);

#endif
