/* [deliver]: takes the decoders' frames in order, counts them and passes them to the outputs. */
#include "app/pipeline/rx/rx.h"

static sfl_status deliver(sfl_rx *rx, sfl_result *result, sfl_error *error)
{
    const sfl_frame *frame = &result->frame;
    if (rx->sink && frame->outcome == SFL_FRAME_OK) {
        sfl_sink_offer(rx->sink, frame->payload, frame->header.payload_bytes);
    }
    result->times.delivered_ns = sfl_now_ns();
    const sfl_pipeline_observer *observer = &rx->run->plan.observer;
    if (observer->delivered) {
        observer->delivered(observer->context, frame, &result->times);
    }

    pthread_mutex_lock(&rx->tally_lock);
    const sfl_verdict verdict = sfl_tally_frame(rx->tally, result);
    pthread_mutex_unlock(&rx->tally_lock);

    if (rx->recorder) {
        sfl_recorder_mark(rx->recorder, frame);
    }
    return sfl_frame_log_write(rx->log, result, &verdict, error);
}

static sfl_status deliver_all(sfl_rx *rx, sfl_error *error)
{
    sfl_run *run = rx->run;
    const int64_t limit = run->plan.role == SFL_RADIO_RECEIVES ? run->frame_limit : INT64_MAX;
    int64_t whole = 0;
    for (int lane = 0; whole < limit; lane = (lane + 1) % rx->lane_count) {
        sfl_ring *results = rx->lanes[lane].results;
        sfl_result *result = sfl_ring_peek(results, SFL_FOREVER);
        if (!result) {
            return SFL_OK;
        }
        /* Almost every capture ends inside a frame, which says nothing about the link. */
        if (!result->stream_ended) {
            SFL_TRY(deliver(rx, result, error));
            whole += sfl_result_is_whole(result);
        }
        sfl_ring_release(results);
    }
    atomic_store(&run->stop_requested, true);
    return SFL_OK;
}

sfl_status sfl_deliver_stage(void *stage, sfl_error *error)
{
    sfl_rx *rx = stage;
    const sfl_status status = deliver_all(rx, error);
    for (int i = 0; i < rx->lane_count; i++) {
        sfl_ring_close(rx->lanes[i].results);
    }
    sfl_sink_end(rx->sink);
    sfl_recorder_end(rx->recorder);
    return status == SFL_OK ? sfl_frame_log_finish(rx->log, error) : status;
}
