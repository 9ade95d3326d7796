/* [output]: writes good payloads to a file, a pipe or UDP, so that a slow reader stalls nothing. */
#ifndef SFL_APP_PIPELINE_RX_SINK_H
#define SFL_APP_PIPELINE_RX_SINK_H

#include "app/pipeline/run.h"

typedef struct sfl_sink sfl_sink;

/* Opens --out. */
sfl_status sfl_sink_open(sfl_sink **out, const sfl_run *run, sfl_error *error);
void sfl_sink_destroy(sfl_sink *sink);

/* From one thread. When the queue is full a live run drops the payload, and a replay waits. */
void sfl_sink_offer(sfl_sink *sink, const uint8_t *payload, int bytes);

/* Nothing more will be offered. `sink` may be NULL. */
void sfl_sink_end(sfl_sink *sink);

/* Any thread. */
int64_t sfl_sink_dropped(const sfl_sink *sink);
const sfl_ring *sfl_sink_queue(const sfl_sink *sink);

/* The thread; it takes the sink. */
sfl_job sfl_output_stage;

#endif
