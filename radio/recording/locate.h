/* From the paths that a user gives to the files of samples that they stand for. */
#ifndef SFL_RADIO_RECORDING_LOCATE_H
#define SFL_RADIO_RECORDING_LOCATE_H

#include "radio/recording/track.h"

typedef struct {
    sfl_track tracks[SFL_MAX_RECORDED_CHANNELS];
    size_t count;
    bool assumed_format, assumed_channels; /* of a raw file, for want of a flag */
} sfl_track_list;

/* Opens and appends the tracks of one path: SigMF by any of its files or its base name, an archive
 * or ARCHIVE/NAME, a raw file, "-", the name that was given to one of Ettus's examples, or several
 * of those with commas between. Release the list's tracks whether or not this succeeds. */
sfl_status sfl_locate(sfl_track_list *list, const char *path, const sfl_recording_params *params,
                      sfl_error *error);

#endif
