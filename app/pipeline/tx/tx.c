#include "app/pipeline/tx/tx.h"

#define QUEUE_BLOCKS 32

static sfl_status open_playback(sfl_tx *tx, const sfl_radio_params *radio, sfl_error *error)
{
    /* --freq is where to transmit it, and no reason to shift the recording. */
    tx->playback_params = *radio;
    tx->playback_params.files = &tx->run->link->play_path;
    tx->playback_params.file_count = 1;
    tx->playback_params.freq_hz = NAN;
    tx->playback_params.block_samples = SFL_TX_BLOCK_SAMPLES;
    return sfl_radio_open(&tx->playback, &tx->playback_params, SFL_RADIO_RECEIVES, error);
}

sfl_status sfl_tx_open(sfl_tx *tx, sfl_run *run, const sfl_radio_params *radio, sfl_error *error)
{
    const sfl_link_settings *link = run->link;
    tx->run = run;
    if (link->play_path && link->in) {
        return sfl_refuse(error, "--play sends samples and --in sends payloads; give one of them");
    }
    if (link->play_path) {
        return open_playback(tx, radio, error);
    }
    return link->in ? sfl_source_open(&tx->source, link->in, (int)link->payload_bytes, error)
                    : SFL_OK;
}

sfl_status sfl_tx_prepare(sfl_tx *tx, sfl_error *error)
{
    SFL_TRY(sfl_transmitter_create(&tx->transmitter, tx->run->phy, error));
    SFL_TRY(sfl_ring_create(&tx->blocks, QUEUE_BLOCKS, sizeof(sfl_tx_block), error));
    if (sfl_tx_saturated(tx) && !tx->run->info.live) {
        sfl_ring_favour_throughput(tx->blocks);
    }
    return SFL_OK;
}

sfl_status sfl_tx_start(sfl_tx *tx, sfl_error *error)
{
    sfl_crew *crew = tx->run->crew;
    sfl_status status = sfl_crew_start(crew, "send", SFL_DUTY_RADIO, sfl_send_stage, tx, error);
    if (status == SFL_OK) {
        status = sfl_crew_start(crew, "encode", SFL_DUTY_SIGNAL,
                                tx->playback ? sfl_play_stage : sfl_encode_stage, tx, error);
    }
    if (status != SFL_OK) {
        sfl_ring_close(tx->blocks);
    }
    return status;
}

void sfl_tx_report(const sfl_tx *tx, sfl_report *report)
{
    report->frames_sent = sfl_counted(&tx->frames);
    report->payload_bytes_sent = sfl_counted(&tx->payload_bytes);
    report->samples_sent = sfl_counted(&tx->samples);
    report->tx_clipped = sfl_transmitter_clipped(tx->transmitter) + sfl_counted(&tx->clipped);
    report->faults[SFL_INPUT_DROPPED] = tx->source ? sfl_source_dropped(tx->source) : 0;
    report->queue_fill[SFL_QUEUE_SEND] = sfl_ring_share_full(tx->blocks);
}

void sfl_tx_release(sfl_tx *tx)
{
    sfl_error unused; /* closing what was only read loses nothing */
    sfl_radio_close(tx->playback, &unused);
    sfl_source_close(tx->source);
    sfl_transmitter_destroy(tx->transmitter);
    sfl_ring_destroy(tx->blocks);
}

bool sfl_tx_saturated(const sfl_tx *tx)
{
    return !tx->run->plan.paced && (!tx->source || sfl_source_always_ready(tx->source));
}

sfl_tx_block *sfl_tx_claim(sfl_tx *tx)
{
    sfl_tx_block *block = sfl_ring_claim(tx->blocks, SFL_FOREVER);
    if (block) {
        block->count = 0;
        block->ends_burst = false;
        block->may_wait = false;
        block->frame_samples = 0;
    }
    return block;
}
