/* Corrects a block of Reed-Solomon words that share their codewords, and so their errors. */
#ifndef SFL_PHY_PAYLOAD_RS_REPAIR_H
#define SFL_PHY_PAYLOAD_RS_REPAIR_H

#include "phy/payload/rs_code.h"

#define SFL_RS_MAX_LANES 16

/* The margin of a column that is known to be wrong. */
#define SFL_RS_WRONG (-1.0F)

/* Column i is symbol i of every lane. */
typedef struct {
    int lanes;
    const sfl_rs_code *codes[SFL_RS_MAX_LANES];
    sfl_rs_word words[SFL_RS_MAX_LANES];
    float margins[SFL_RS_MAX_LENGTH]; /* of the columns: small means doubtful */
} sfl_rs_block;

/* Leaves the best guess in `words`, and uses up `margins`. False if the block is surely lost. */
bool sfl_rs_repair(sfl_rs_block *block);

#endif
