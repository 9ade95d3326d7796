/* Changes the sample rate of a stream and keeps its gaps. An output sample at time n is the signal
 * at input time n / ratio, to within half a sample. One thread at a time. */
#ifndef SFL_RADIO_RECORDING_RESAMPLER_H
#define SFL_RADIO_RECORDING_RESAMPLER_H

#include <stdbool.h>

#include "common/block.h"
#include "common/status.h"

/* Up or down. */
#define SFL_MAX_RESAMPLING 200

typedef struct sfl_resampler sfl_resampler;

/* `ratio` is the output rate over the input rate. */
sfl_status sfl_resampler_create(sfl_resampler **out, double ratio, int antennas, sfl_error *error);
void sfl_resampler_destroy(sfl_resampler *resampler);

/* Room for the input of one push. */
sfl_block sfl_resampler_room(sfl_resampler *resampler);

/* Each gives output that is valid until the next call. Flush ends a run of input, at a gap or at
 * the end of the stream, and gives what the filter still held. */
sfl_block sfl_resampler_push(sfl_resampler *resampler, const sfl_block *input);
sfl_block sfl_resampler_flush(sfl_resampler *resampler);

/* Whether input at this time needs a flush first. */
bool sfl_resampler_sees_gap(const sfl_resampler *resampler, int64_t time);

#endif
