/* One file of samples, as runs that have a place in stream time. */
#ifndef SFL_RADIO_RECORDING_TRACK_H
#define SFL_RADIO_RECORDING_TRACK_H

#include "radio/recording/metadata.h"

typedef struct {
    sfl_metadata metadata;
    sfl_input *input;
    int64_t samples;   /* on each channel; -1 until a pipe has ended */
    size_t torn_bytes; /* of an incomplete last sample */
    size_t capture;    /* that holds `position` */
    int64_t position;  /* in samples from the file's start */
} sfl_track;

/* Samples with no gap among them. */
typedef struct {
    size_t count; /* 0 at the end, or if a pipe has nothing yet */
    const uint8_t *bytes;
    double freq_hz;
    bool ended;
} sfl_stretch;

/* Once `metadata` and `input` are set: works out the length, and drops captures that lie past it.
 */
sfl_status sfl_track_measure(sfl_track *track, sfl_error *error);
void sfl_track_release(sfl_track *track);

/* How many of the file's samples come before this time. */
int64_t sfl_track_samples_before(const sfl_track *track, int64_t time);

/* The time of the first sample from `time` on. Reads nothing, and never goes back. */
int64_t sfl_track_seek(sfl_track *track, int64_t time);

/* The samples at the place sought. */
sfl_status sfl_track_peek(sfl_track *track, sfl_stretch *run, sfl_error *error);

#endif
