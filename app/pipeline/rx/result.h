/* One frame as a decoder hands it on: a slot of the ring to [deliver]. */
#ifndef SFL_APP_PIPELINE_RX_RESULT_H
#define SFL_APP_PIPELINE_RX_RESULT_H

#include "app/pipeline/timing.h"
#include "phy/frame.h"

typedef struct {
    sfl_cf at[SFL_ANTENNAS][SFL_ANTENNAS][SFL_REPORTED_TAPS]; /* [tx][rx][tap] */
} sfl_taps;

typedef struct {
    sfl_frame frame;   /* its payload points to the one below */
    bool shed;         /* skipped under overload: it counts as cut, and has no quality */
    bool stream_ended; /* before the frame did */
    bool has_taps;
    sfl_rx_times times;
    sfl_taps taps;
    uint8_t payload[SFL_MAX_PAYLOAD];
} sfl_result;

/* Whether the whole frame was heard, so that its quality means something. */
static inline bool sfl_result_is_whole(const sfl_result *result)
{
    return result->frame.outcome == SFL_FRAME_OK || result->frame.outcome == SFL_FRAME_BAD;
}

#endif
