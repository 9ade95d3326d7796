/* Where the codewords of one code lie in a payload symbol. A codeword's T rows are side by side,
 * and its L copies of them are spread evenly over the band. */
#ifndef SFL_PHY_FORMAT_LAYOUT_H
#define SFL_PHY_FORMAT_LAYOUT_H

#include "codec/code.h"
#include "phy/format/numerology.h"
#include "phy/kernels/kernels.h"

typedef struct {
    sfl_move *moves;
    size_t count;
} sfl_move_list;

typedef struct {
    sfl_arena arena;
    const sfl_phy_kernels *kernels;
    const sfl_code_info *info;
    const sfl_code *code;
    const sfl_cf *table;

    int words;      /* in a symbol */
    uint16_t *slot; /* [K][words] */

    /* The pilots, then the data subcarriers that codewords leave spare. */
    int known_count;
    uint16_t known_slot[SFL_MAX_PILOTS + SFL_MAX_K];

    /* Turns rows into cells: sqrt(K/nt) times the spreading under a codeword, 1 on a known slot. */
    sfl_split weight;

    size_t plane_stride; /* of the observations of a slice */
    sfl_move_list rows_to_slots, slots_to_planes;
} sfl_layout;

/* The code must have two antennas and fit a symbol. NULL if there is no memory. */
sfl_layout *sfl_layout_create(const sfl_numerology *ofdm, const sfl_code *code);
void sfl_layout_destroy(sfl_layout *layout);

/* Room for the rows of a slice's codewords. */
sfl_cf *sfl_layout_alloc_rows(const sfl_numerology *ofdm, sfl_arena *arena);

/* The rows [count][T][antenna] of these codewords. Many at once overlap their cache misses. */
void sfl_layout_encode(const sfl_layout *layout, const sfl_index *indices, size_t count,
                       sfl_cf *rows);

/* Writes symbol `which` of those in `rows`, with its pilots, to a row of slots for each antenna.
 * They are yet to be multiplied by `weight`. `rows` start at an even symbol of the payload. */
void sfl_layout_place(const sfl_layout *layout, const sfl_cf *rows, size_t which, sfl_split cells);

/* Copies the planes of symbol `which` of a slice, each a real row of slots, to their codewords in
 * the slice's observations. */
void sfl_layout_gather(const sfl_layout *layout, const float *by_slot, size_t which, float *planes);

#endif
