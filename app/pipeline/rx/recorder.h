/* [record]: saves the received samples and marks their frames, so that a slow disk costs samples of
 * the recording and never the link. */
#ifndef SFL_APP_PIPELINE_RX_RECORDER_H
#define SFL_APP_PIPELINE_RX_RECORDER_H

#include "app/pipeline/crew.h"
#include "common/ring.h"
#include "phy/frame.h"
#include "radio/radio.h"

typedef struct sfl_recorder sfl_recorder;

sfl_status sfl_recorder_create(sfl_recorder **out, const char *path, const sfl_radio_params *params,
                               const sfl_radio_info *source, sfl_error *error);
void sfl_recorder_destroy(sfl_recorder *recorder);

/* Each from one thread. When its queue is full a live run drops, and a replay waits. */
void sfl_recorder_offer(sfl_recorder *recorder, const sfl_block *block);
void sfl_recorder_mark(sfl_recorder *recorder, const sfl_frame *frame);

/* Nothing more will be offered or marked. `recorder` may be NULL. */
void sfl_recorder_end(sfl_recorder *recorder);

/* Any thread. */
int64_t sfl_recorder_dropped(const sfl_recorder *recorder);
const sfl_ring *sfl_recorder_queue(const sfl_recorder *recorder);

/* The thread; it takes the recorder. */
sfl_job sfl_record_stage;

#endif
