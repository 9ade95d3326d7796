/* --frame-log and --export-taps: what is written of each frame for the user's own analysis. */
#ifndef SFL_APP_PIPELINE_RX_FRAME_LOG_H
#define SFL_APP_PIPELINE_RX_FRAME_LOG_H

#include "app/pipeline/run.h"

typedef struct sfl_frame_log sfl_frame_log;

/* Refuses a name whose ending tells no format. `path` may be NULL. */
sfl_status sfl_frame_log_check(const char *path, sfl_error *error);

/* Opens whichever of the two files the settings name, if any. */
sfl_status sfl_frame_log_open(sfl_frame_log **out, const sfl_run *run, sfl_error *error);
void sfl_frame_log_destroy(sfl_frame_log *log);

sfl_status sfl_frame_log_write(sfl_frame_log *log, const sfl_result *result,
                               const sfl_verdict *verdict, sfl_error *error);

/* Closes the files. */
sfl_status sfl_frame_log_finish(sfl_frame_log *log, sfl_error *error);

#endif
