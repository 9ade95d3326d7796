/* A running transmitter, receiver or both: the threads and the rings between them.
 *
 *     source -> [encode] => [send] -> radio
 *     radio -> [receive] => [demodulate] => [decode]... => [deliver] => [output] -> sink
 *                  \=> [record] <=========================/
 *
 * Each [...] is a thread and each => a ring. These functions are for the one thread that owns the
 * pipeline. */
#ifndef SFL_APP_PIPELINE_PIPELINE_H
#define SFL_APP_PIPELINE_PIPELINE_H

#include "app/pipeline/report.h"
#include "app/pipeline/timing.h"
#include "config/settings.h"

/* Called on the pipeline's threads. Either may be NULL. */
typedef struct {
    void (*sent)(void *context, uint32_t sequence, const sfl_tx_times *times);
    void (*delivered)(void *context, const sfl_frame *frame, const sfl_rx_times *times);
    void *context;
} sfl_pipeline_observer;

/* What a command asks for besides its settings. */
typedef struct {
    sfl_radio_role role;
    bool paced;         /* frames fall due at even intervals, each as a burst of its own */
    double warm_up_s;   /* air time that is added in front of --frames and --duration */
    bool no_processing; /* the receiver passes empty frames through its threads and rings */
    bool watched;       /* keep a recent channel estimate in the report */
    sfl_pipeline_observer observer;
} sfl_pipeline_plan;

typedef struct sfl_pipeline sfl_pipeline;

/* Opens and allocates everything. A recording's own settings are applied to `settings`, which must
 * outlive the pipeline. */
sfl_status sfl_pipeline_create(sfl_pipeline **out, sfl_settings *settings,
                               const sfl_pipeline_plan *plan, sfl_error *error);
void sfl_pipeline_destroy(sfl_pipeline *pipeline);

/* Streams until the work is done, a stage fails or the user interrupts; then drains and closes the
 * radio and the files. Meanwhile calls `watch`, unless it is NULL, several times a second; it
 * returns false to end the run. */
typedef bool sfl_pipeline_watcher(void *context, const sfl_report *report);
sfl_status sfl_pipeline_run(sfl_pipeline *pipeline, sfl_pipeline_watcher *watch, void *context,
                            sfl_error *error);

/* After the run, even a failed one. It lasts as long as the pipeline. */
const sfl_report *sfl_pipeline_report(const sfl_pipeline *pipeline);

#endif
