/* The transmit half of a pipeline: [encode] or [play], then [send]. */
#ifndef SFL_APP_PIPELINE_TX_TX_H
#define SFL_APP_PIPELINE_TX_TX_H

#include "app/pipeline/run.h"
#include "app/pipeline/tx/source.h"
#include "phy/transmitter.h"

/* Small, since a frame's first block has to be complete before the radio gets any of it. */
#define SFL_TX_BLOCK_SAMPLES 2048

/* A slot of the ring to the sender. */
typedef struct {
    _Alignas(64) sfl_cf samples[SFL_ANTENNAS][SFL_TX_BLOCK_SAMPLES];
    size_t count;
    bool ends_burst;
    bool may_wait; /* it starts a frame or a recording, so it can go out later than planned */

    /* In the block that starts a frame; otherwise frame_samples is 0. */
    int64_t frame_samples;
    sfl_header header;
    sfl_tx_times times;
} sfl_tx_block;

typedef struct {
    sfl_run *run;
    sfl_source *source;  /* NULL for the test pattern */
    sfl_radio *playback; /* a recording that takes the place of frames, or NULL */
    sfl_radio_params playback_params;
    sfl_transmitter *transmitter;
    sfl_ring *blocks;
    sfl_counter frames, payload_bytes, samples; /* handed to the radio */
    sfl_counter clipped;                        /* samples of the recording that pass full scale */
} sfl_tx;

/* Opens the inputs, which needs neither the phy nor the radio. `tx` starts zeroed. */
sfl_status sfl_tx_open(sfl_tx *tx, sfl_run *run, const sfl_radio_params *radio, sfl_error *error);
sfl_status sfl_tx_prepare(sfl_tx *tx, sfl_error *error);
sfl_status sfl_tx_start(sfl_tx *tx, sfl_error *error);
void sfl_tx_report(const sfl_tx *tx, sfl_report *report);
void sfl_tx_release(sfl_tx *tx);

/* Whether samples are made as fast as the radio takes them. */
bool sfl_tx_saturated(const sfl_tx *tx);

/* The next free slot, with its marks cleared, or NULL if the sender has ended. */
sfl_tx_block *sfl_tx_claim(sfl_tx *tx);

static inline sfl_block sfl_tx_block_view(sfl_tx_block *block)
{
    return (sfl_block){.count = block->count, .antenna = {block->samples[0], block->samples[1]}};
}

/* The threads; each takes the sfl_tx. */
sfl_job sfl_encode_stage, sfl_play_stage, sfl_send_stage;

#endif
