/* A few symbols of one frame, on their way from the demodulator to a frame decoder. A slice holds
 * no pointers and takes sfl_slice_bytes(), of which this is the start. */
#ifndef SFL_PHY_SLICE_H
#define SFL_PHY_SLICE_H

#include "phy/phy.h"

typedef struct {
    sfl_header header; /* code is -1 for a definition that is not listed */
    bool first, last;  /* of their frame; every first is followed by a last */
} sfl_slice;

/* Align slices to SFL_ALIGNMENT. */
size_t sfl_slice_bytes(const sfl_phy *phy);

#endif
