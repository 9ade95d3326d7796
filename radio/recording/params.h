/* The settings for reading and writing recordings. */
#ifndef SFL_RADIO_RECORDING_PARAMS_H
#define SFL_RADIO_RECORDING_PARAMS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *format;  /* sample type of a raw or written file */
    int64_t channels;    /* antennas in one raw file */
    double file_rate_hz; /* of a raw file */
    bool realtime;       /* pace a replay by the clock */
    bool force;          /* overwrite existing files */
} sfl_recording_params;

#endif
