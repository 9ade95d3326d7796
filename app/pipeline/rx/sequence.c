#include "app/pipeline/rx/sequence.h"

#include "app/pipeline/schedule.h"

/* No frame is shorter. */
#define LEAST_FRAME_SAMPLES 256

/* A capture can lack samples without saying so, so a gap of this many frames is believed even where
 * they could not have fitted. */
#define BELIEVED_GAP 4096

int32_t sfl_sequence_advance(sfl_sequence *sequence, uint32_t number, int64_t time)
{
    const uint32_t gap = sequence->started ? (number - sequence->expected) & SFL_SEQUENCE_MASK : 0;
    const int64_t room = (time - sequence->last_time) / LEAST_FRAME_SAMPLES;
    *sequence = (sfl_sequence){true, (number + 1) & SFL_SEQUENCE_MASK, time};

    const bool backwards = gap > SFL_SEQUENCE_MASK / 2;
    /* Late in a long run, a return to 0 looks like a leap forwards over the wrap. */
    const bool leaps_to_start = gap > BELIEVED_GAP && (gap > room || number < BELIEVED_GAP);
    return backwards || leaps_to_start ? SFL_SEQUENCE_RESTART : (int32_t)gap;
}
