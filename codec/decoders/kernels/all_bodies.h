/* Every kernel at the width of the file that includes this, as the table KERNELS. */
#ifndef SFL_CODEC_DECODERS_KERNELS_ALL_BODIES_H
#define SFL_CODEC_DECODERS_KERNELS_ALL_BODIES_H

#include "codec/decoders/kernels/baseline_body.h"
#include "codec/decoders/kernels/kernels.h"
#include "codec/decoders/kernels/rounding_body.h"
#include "codec/decoders/kernels/scan_body.h"
#include "codec/decoders/kernels/score_body.h"
#include "codec/decoders/kernels/weights_body.h"

const sfl_decoder_kernels KERNELS = {
    .weigh = weigh,
    .equalise = equalise,
    .round_weights = round_weights,
    .scan = scan,
    .next_key = next_key,
    .score_rows = score_rows,
    .score_slot = score_slot,
    .decode_baseline = decode_baseline,
};

#endif
