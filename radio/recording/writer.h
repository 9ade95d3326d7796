/* Writes a SigMF recording that opens at any moment, even after a crash. One thread at a time. */
#ifndef SFL_RADIO_RECORDING_WRITER_H
#define SFL_RADIO_RECORDING_WRITER_H

#include "radio/radio.h"

typedef struct sfl_recording_writer sfl_recording_writer;

/* A path that ends in .sigmf-collection gives one recording for each antenna. Raw samples go to
 * "-", a pipe, or a name such as cap.dat or cap.cf32; to two such, with a comma between, one
 * antenna each. `source` is the radio whose samples these are; `link_settings` is INI text that a
 * replay gets back, or NULL. If a path is refused, no file has been touched. */
sfl_status sfl_recording_writer_create(sfl_recording_writer **out, const char *path,
                                       const sfl_recording_params *params,
                                       const sfl_radio_info *source, const char *link_settings,
                                       sfl_error *error);

/* A jump in time is recorded as a gap. After a failure, what was written stays readable. */
sfl_status sfl_recording_writer_append(sfl_recording_writer *writer, const sfl_block *block,
                                       sfl_error *error);

/* Marks a frame. `start` is in stream time and rises from call to call; its samples may be
 * appended before or after. `label` is ASCII, cut to 63 bytes, and may be NULL. */
sfl_status sfl_recording_writer_annotate(sfl_recording_writer *writer, int64_t start,
                                         int64_t samples, const char *label, sfl_error *error);

/* Completes the metadata and frees the writer, which may be NULL. */
sfl_status sfl_recording_writer_close(sfl_recording_writer *writer, sfl_error *error);

#endif
