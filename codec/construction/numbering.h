/* The order of codewords, which is part of the air format. It comes from integers alone.
 *
 * A spherical code runs through its annuli, within each by rank (shells.h), and gives each point
 * north first, then south. Readmitted points follow, in the same order. A Cayley code runs by rank,
 * except that a last shell of which it takes only a part is shuffled first.
 */
#ifndef SFL_CODEC_CONSTRUCTION_NUMBERING_H
#define SFL_CODEC_CONSTRUCTION_NUMBERING_H

#include "codec/construction/wrap.h"
#include "codec/lattice/shells.h"

/* A codeword, as a lattice point on a sheet. */
typedef struct {
    int sheet;
    sfl_index rank;
} sfl_place;

typedef struct {
    sfl_index size;

    /* A spherical code. Annulus i has the ranks from first_rank[i], and the indices from
     * first_index[i] to before first_index[i + 1]. The readmitted take the rest. */
    int annuli; /* 0 for a Cayley code */
    sfl_index first_rank[SFL_MAX_ANNULI];
    sfl_index first_index[SFL_MAX_ANNULI + 1];
    uint64_t *readmitted; /* their keys, rising */

    /* A Cayley code. Ranks below `whole` are their own indices; the next `shuffled` are not. */
    sfl_index whole, shuffled;
} sfl_numbering;

/* Each numbers the first `size` codewords. `sheets` are as in sfl_geometry. */
void sfl_numbering_of_sphere(sfl_numbering *numbering, const sfl_shells *shells,
                             const sfl_sheet *sheets, int annuli, sfl_index size);
void sfl_numbering_of_ball(sfl_numbering *numbering, const sfl_shells *shells, sfl_index size);
void sfl_numbering_release(sfl_numbering *numbering);

/* Gives the next index to a place that comes after every one readmitted so far. */
sfl_status sfl_numbering_readmit(sfl_numbering *numbering, sfl_place place, sfl_error *error);

sfl_place sfl_numbering_place(const sfl_numbering *numbering, sfl_index index);

/* False if the place holds no codeword. */
bool sfl_numbering_index(const sfl_numbering *numbering, sfl_place place, sfl_index *index);

#endif
