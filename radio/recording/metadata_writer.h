/* The SigMF metadata of a recording that is being written: one file for interleaved antennas, or
 * one for each and a collection. Positions count samples in the data file. */
#ifndef SFL_RADIO_RECORDING_METADATA_WRITER_H
#define SFL_RADIO_RECORDING_METADATA_WRITER_H

#include "radio/radio.h"
#include "radio/recording/path.h"

#define SFL_MAX_LABEL_BYTES 64

/* The files of a recording. */
typedef struct {
    size_t count;
    size_t channels; /* in each */
    sfl_path data[SFL_ANTENNAS];
    sfl_path meta[SFL_ANTENNAS]; /* empty for raw files */
    sfl_path collection;         /* or empty */
    sfl_datatype datatype;
} sfl_recording_layout;

typedef struct sfl_metadata_writer sfl_metadata_writer;

/* `layout` must outlive the writer. */
sfl_status sfl_metadata_writer_create(sfl_metadata_writer **out, const sfl_recording_layout *layout,
                                      const sfl_radio_info *source, const char *link_settings,
                                      sfl_error *error);

/* `time` counts from the first sample, gaps included. */
sfl_status sfl_metadata_writer_capture(sfl_metadata_writer *writer, int64_t position, int64_t time,
                                       sfl_error *error);

/* `label` may be empty. */
sfl_status sfl_metadata_writer_annotation(sfl_metadata_writer *writer, int64_t position,
                                          int64_t samples, const char *label, sfl_error *error);

/* Frees the writer, which may be NULL. */
sfl_status sfl_metadata_writer_close(sfl_metadata_writer *writer, sfl_error *error);

#endif
