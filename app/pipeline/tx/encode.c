/* [encode]: takes payloads and writes their frames into the ring to the sender. */
#include "app/pipeline/tx/tx.h"

/* A link's source waits while its sink's queue is this full; the rest is for frames on the air. */
#define HOLD_BACK_FILL 0.25

typedef struct {
    sfl_tx *tx;
    const sfl_run *run;
    int64_t frames;
    int64_t air_samples; /* of the frames so far, each with the gap after it */
    bool in_burst;
    uint8_t pattern[SFL_MAX_PAYLOAD];
} encoder;

static bool is_held_back(const sfl_run *run)
{
    return run->output_queue && sfl_ring_share_full(run->output_queue) > HOLD_BACK_FILL;
}

/* A burst that is left open while there is nothing to send would underflow. */
static void end_burst(encoder *self)
{
    sfl_tx_block *block = self->in_burst ? sfl_tx_claim(self->tx) : NULL;
    if (block) {
        block->ends_burst = true;
        sfl_ring_publish(self->tx->blocks);
    }
    self->in_burst = false;
}

/* Leaves payload->count at 0 if the source has ended or the run is over. */
static sfl_status await_payload(encoder *self, sfl_source_payload *payload, sfl_error *error)
{
    const sfl_run *run = self->run;
    *payload = (sfl_source_payload){0};
    for (int timeout_ms = 0; !sfl_run_stopping(run); timeout_ms = SFL_POLL_MS) {
        if (is_held_back(run)) {
            sfl_sleep_until_ns(sfl_now_ns() + SFL_NS_PER_MS);
        } else {
            const bool short_ok = run->info.live && timeout_ms > 0;
            SFL_TRY(sfl_source_read(self->tx->source, timeout_ms, short_ok, payload, error));
        }
        if (payload->count > 0 || payload->ended) {
            break;
        }
        end_burst(self);
        if (sfl_run_overtime(run)) {
            break;
        }
    }
    return SFL_OK;
}

/* The schedule does not slip after a stall, so the stall shows in the frames that it delayed. */
static int64_t await_due_time(const encoder *self)
{
    const sfl_run *run = self->run;
    const int64_t due_ns = run->start_ns + sfl_run_samples_to_ns(run, self->air_samples);
    for (int64_t now_ns; (now_ns = sfl_now_ns()) < due_ns && !sfl_run_stopping(run);) {
        sfl_sleep_until_ns(SFL_MIN(due_ns, now_ns + SFL_POLL_MS * SFL_NS_PER_MS));
    }
    return due_ns;
}

/* False if the sender has ended. */
static bool write_frame(encoder *self, const sfl_header *header, const uint8_t *payload,
                        int64_t frame_samples)
{
    const sfl_run *run = self->run;
    sfl_tx *tx = self->tx;
    sfl_tx_times times = {.due_ns = run->plan.paced ? await_due_time(self) : sfl_now_ns()};
    times.encode_start_ns = sfl_now_ns();

    const int level = sfl_schedule_level(&run->schedule, header->sequence);
    const double amplitude = sqrt(sfl_from_db(run->schedule.levels_db[level]));
    sfl_transmitter_begin(tx->transmitter, header, payload, (float)amplitude);
    self->in_burst = !run->plan.paced && !run->link->bursts;

    for (int64_t left = frame_samples; left > 0;) {
        sfl_tx_block *block = sfl_tx_claim(tx);
        if (!block) {
            return false;
        }
        block->count = (size_t)SFL_MIN(left, SFL_TX_BLOCK_SAMPLES);
        const sfl_block view = sfl_tx_block_view(block);
        sfl_transmitter_write(tx->transmitter, &view);
        if (left == frame_samples) {
            times.encode_end_ns = sfl_now_ns();
            block->may_wait = true;
            block->frame_samples = frame_samples;
            block->header = *header;
            block->times = times;
        }
        left -= (int64_t)block->count;
        block->ends_burst = left == 0 && !self->in_burst;
        sfl_ring_publish(tx->blocks);
    }
    return true;
}

static sfl_status encode_frames(encoder *self, sfl_error *error)
{
    const sfl_run *run = self->run;
    for (; self->frames < run->frame_limit && !sfl_run_stopping(run); self->frames++) {
        sfl_header header = sfl_run_header(run, (uint32_t)self->frames & SFL_SEQUENCE_MASK);
        sfl_source_payload payload = {self->pattern, header.payload_bytes, false};
        if (self->tx->source) {
            SFL_TRY(await_payload(self, &payload, error));
            header.payload_bytes = payload.count;
            header.is_pattern = false;
        } else {
            sfl_test_pattern(header.sequence, self->pattern, header.payload_bytes);
        }
        if (payload.count == 0) {
            break;
        }
        const int64_t frame_samples = sfl_phy_frame_samples(run->phy, &header);
        const bool too_long =
            self->frames > 0 && self->air_samples + frame_samples > run->sample_limit;
        if (too_long || !write_frame(self, &header, payload.bytes, frame_samples)) {
            break;
        }
        self->air_samples += frame_samples + run->gap_samples;
        if (!sfl_tx_saturated(self->tx) && !run->plan.paced && sfl_run_overtime(run)) {
            break;
        }
    }
    return SFL_OK;
}

sfl_status sfl_encode_stage(void *stage, sfl_error *error)
{
    sfl_tx *tx = stage;
    encoder self = {.tx = tx, .run = tx->run};
    const sfl_status status = encode_frames(&self, error);
    sfl_ring_close(tx->blocks);
    return status;
}
