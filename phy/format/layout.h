/* Where the codewords of one code lie in a payload symbol. A codeword's T rows are side by side,
 * and its L copies of them are spread evenly over the band. */
#ifndef SFL_PHY_FORMAT_LAYOUT_H
#define SFL_PHY_FORMAT_LAYOUT_H

#include "codec/code.h"
#include "phy/format/numerology.h"

typedef struct {
    const sfl_code *code;
    int words;                   /* in a symbol */
    uint16_t slot[SFL_MAX_DATA]; /* [K][words] */

    /* The pilots, then the data subcarriers that codewords leave spare. */
    int known_count;
    uint16_t known_slot[SFL_MAX_PILOTS + SFL_MAX_K];

    /* Turns rows into cells: sqrt(K/nt) times the spreading under a codeword, 1 on a known slot. */
    sfl_split weight;
} sfl_layout;

/* The code must have two antennas and fit a symbol. `weight` is a zeroed row for it to keep. */
void sfl_layout_init(sfl_layout *layout, const sfl_numerology *ofdm, const sfl_code *code,
                     sfl_split weight);

/* Starts to load the codewords that sfl_layout_place will soon want. */
void sfl_layout_prefetch(const sfl_layout *layout, const sfl_index *indices, size_t count);

/* Writes the rows of one symbol's codewords, and its pilots, to a row of slots for each antenna.
 * They are yet to be multiplied by `weight`. Symbols count from the payload's first. */
void sfl_layout_place(const sfl_layout *layout, const sfl_index *indices, int64_t symbol,
                      sfl_split cells);

#endif
