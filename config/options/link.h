/* The settings of the commands that stream frames. */
#ifndef SFL_CONFIG_OPTIONS_LINK_H
#define SFL_CONFIG_OPTIONS_LINK_H

#include <stdbool.h>
#include <stdint.h>

#define SFL_MAX_DECODER_THREADS 64

typedef struct {
    int fec; /* sfl_fec */
    int64_t payload_bytes;
    int64_t frames;
    double duration_s;
    int64_t gap_samples;
    bool bursts;
    const char *tx_levels;

    const char *in, *out;
    const char *play_path, *record_path;
    const char *frame_log_path, *taps_path;
    bool quiet;

    int64_t decoder_threads;
    double max_delay_s;
    int64_t priority;
    const char *cpus;
} sfl_link_settings;

#endif
