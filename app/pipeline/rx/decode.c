/* [decode]: turns one lane's slices into frames, and sheds those that have waited too long. */
#include <string.h>

#include "app/pipeline/rx/rx.h"

/* A display needs a channel estimate only now and then. */
#define TAPS_INTERVAL_NS (100 * SFL_NS_PER_MS)

static bool wants_taps(sfl_lane *lane, int64_t now_ns)
{
    const sfl_run *run = lane->rx->run;
    if (run->link->taps_path) {
        return true;
    }
    if (!run->plan.watched || now_ns < lane->taps_due_ns) {
        return false;
    }
    lane->taps_due_ns = now_ns + TAPS_INTERVAL_NS;
    return true;
}

static void hand_on(sfl_lane *lane, const sfl_slice_slot *slot, const sfl_frame *frame,
                    int64_t start_ns)
{
    sfl_result *result = sfl_ring_claim(lane->results, SFL_FOREVER);
    if (!result) {
        sfl_ring_close(lane->slices);
        return;
    }
    result->frame = *frame;
    if (frame->payload) {
        result->frame.payload =
            memcpy(result->payload, frame->payload, frame->header.payload_bytes);
    }
    result->shed = lane->shedding;
    result->stream_ended = slot->stream_ended && frame->outcome == SFL_FRAME_CUT;
    result->has_taps = frame->payload && wants_taps(lane, start_ns);
    if (result->has_taps) {
        sfl_frame_decoder_taps(lane->decoder, result->taps.at);
    }
    result->times = slot->times;
    result->times.decode_start_ns = start_ns;
    result->times.decode_end_ns = sfl_now_ns();
    sfl_ring_publish(lane->results);
}

bool sfl_lane_step(sfl_lane *lane, int64_t timeout_ns)
{
    sfl_slice_slot *slot = sfl_ring_peek(lane->slices, timeout_ns);
    if (!slot) {
        return false;
    }
    const sfl_slice *slice = sfl_slice_in(slot);
    const int64_t now_ns = slice->first || slice->last ? sfl_now_ns() : 0;
    if (slice->first) {
        lane->shedding = sfl_rx_is_stale(lane->rx, slot->times.received_ns, now_ns);
        lane->frame_start = slice->start;
        lane->frame_samples = slice->samples;
    }

    sfl_frame frame = {
        .header = slice->header,
        .outcome = lane->shedding ? SFL_FRAME_CUT : SFL_FRAME_OK,
        .start = lane->frame_start,
        .samples = lane->frame_samples,
    };
    if (!lane->shedding && !lane->rx->run->plan.no_processing) {
        sfl_frame_decoder_push(lane->decoder, slice, &frame);
    }
    if (slice->last) {
        hand_on(lane, slot, &frame, now_ns);
    }
    sfl_ring_release(lane->slices);
    return true;
}

sfl_status sfl_decode_stage(void *stage, sfl_error *error)
{
    (void)error;
    sfl_lane *lane = stage;
    while (sfl_lane_step(lane, SFL_FOREVER)) {
    }
    sfl_ring_close(lane->results);
    return SFL_OK;
}
