/* Tells lost frames from a transmitter that has started again, by their sequence numbers. */
#ifndef SFL_APP_PIPELINE_RX_SEQUENCE_H
#define SFL_APP_PIPELINE_RX_SEQUENCE_H

#include <stdbool.h>
#include <stdint.h>

/* Zeroed, it takes up the count at the first frame. With `started` set it expects frame 0. */
typedef struct {
    bool started;
    uint32_t expected;
    int64_t last_time;
} sfl_sequence;

#define SFL_SEQUENCE_RESTART (-1)

/* How many frames are missing before this one, or SFL_SEQUENCE_RESTART. `time` is its start. */
int32_t sfl_sequence_advance(sfl_sequence *sequence, uint32_t number, int64_t time);

#endif
