/* The receive half of a pipeline: [receive], [demodulate], each [decode] and [deliver]. */
#ifndef SFL_APP_PIPELINE_RX_RX_H
#define SFL_APP_PIPELINE_RX_RX_H

#include <pthread.h>

#include "app/pipeline/run.h"
#include "app/pipeline/rx/frame_log.h"
#include "app/pipeline/rx/recorder.h"
#include "app/pipeline/rx/sample_queue.h"
#include "app/pipeline/rx/sink.h"
#include "phy/frame_decoder.h"

/* A slot of the ring to a decoder. */
typedef struct {
    sfl_rx_times times;
    bool stream_ended;
    _Alignas(SFL_ALIGNMENT) char slice[]; /* sfl_slice_bytes() of them */
} sfl_slice_slot;

static inline sfl_slice *sfl_slice_in(sfl_slice_slot *slot)
{
    return (sfl_slice *)slot->slice;
}

typedef struct sfl_rx sfl_rx;

/* One decoder. They take frames in turn, and their results are read in turn, which keeps order. */
typedef struct {
    sfl_rx *rx;
    sfl_frame_decoder *decoder;
    sfl_ring *slices;  /* of sfl_slice_slot */
    sfl_ring *results; /* of sfl_result */
    bool shedding;     /* the frame under way */
    int64_t frame_start, frame_samples;
    int64_t taps_due_ns;
} sfl_lane;

struct sfl_rx {
    sfl_run *run;
    sfl_ring *blocks; /* of sfl_sample_slot */
    size_t block_samples;
    int64_t shed_after_ns;
    sfl_demodulator *demodulator;
    sfl_diagnosis *levels;

    int decoder_threads; /* with 0, the demodulator's thread works the one lane itself */
    int lane_count;
    sfl_lane lanes[SFL_MAX_DECODER_THREADS];

    pthread_mutex_t tally_lock; /* between [deliver] and the display, after the signal path */
    sfl_tally *tally;
    sfl_frame_log *log;
    sfl_sink *sink;         /* or NULL */
    sfl_recorder *recorder; /* or NULL */

    sfl_counter samples, samples_shed;
};

/* `rx` starts zeroed. Files are opened last, so that a refused setting overwrites nothing. */
sfl_status sfl_rx_prepare(sfl_rx *rx, sfl_run *run, const sfl_radio_params *radio,
                          sfl_error *error);
sfl_status sfl_rx_start(sfl_rx *rx, sfl_error *error);
void sfl_rx_report(sfl_rx *rx, sfl_report *report);
void sfl_rx_release(sfl_rx *rx);

/* Whether samples that arrived then have waited too long to be worth the work. */
static inline bool sfl_rx_is_stale(const sfl_rx *rx, int64_t received_ns, int64_t now_ns)
{
    return rx->run->info.live && now_ns - received_ns > rx->shed_after_ns;
}

/* Decodes the lane's next slice. False if none comes within the timeout. */
bool sfl_lane_step(sfl_lane *lane, int64_t timeout_ns);

/* The threads. [decode] takes its sfl_lane, and the others the sfl_rx. */
sfl_job sfl_receive_stage, sfl_demodulate_stage, sfl_decode_stage, sfl_deliver_stage;

#endif
