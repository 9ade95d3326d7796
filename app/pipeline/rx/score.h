/* The sums over some set of frames, and the rates that follow. A rate of nothing is NAN. */
#ifndef SFL_APP_PIPELINE_RX_SCORE_H
#define SFL_APP_PIPELINE_RX_SCORE_H

#include <stdint.h>

#include "common/block.h"

typedef struct {
    int64_t ok, bad, lost;
    int64_t payload_bytes;      /* of the good frames */
    int64_t bits, bit_errors;   /* of the test patterns in good and bad frames */
    int64_t bit_errors_squared; /* frame by frame */

    /* Of the frames that were heard whole. */
    int64_t whole, whole_samples;
    double signal[SFL_ANTENNAS], noise[SFL_ANTENNAS];
} sfl_score;

/* Adds `sign` times `part`. */
void sfl_score_add(sfl_score *sum, const sfl_score *part, int sign);

int64_t sfl_score_frames(const sfl_score *score);
double sfl_score_frame_error_rate(const sfl_score *score);
double sfl_score_bit_error_rate(const sfl_score *score);

/* On one receive antenna, and as the mean over the first `antennas`. */
double sfl_score_antenna_snr_db(const sfl_score *score, int antenna);
double sfl_score_snr_db(const sfl_score *score, int antennas);

/* Good payload bits a second if these frames, lost ones too, had the air to themselves. */
double sfl_score_goodput_bps(const sfl_score *score, double rate_hz);

#endif
