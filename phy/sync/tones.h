/* Finds DC and steady tones, follows them, and forecasts them so that they can be subtracted.
 *
 * A tone between two subcarriers leaks into all of them, so it has to go before the FFT. The work
 * is done once a chunk of samples, and each forecast rests on earlier chunks only. */
#ifndef SFL_PHY_SYNC_TONES_H
#define SFL_PHY_SYNC_TONES_H

#include "phy/arena.h"
#include "phy/kalman.h"
#include "phy/kernels/kernels.h"

/* DC is the first of them. */
#define SFL_MAX_TONES 6

/* A tone on one antenna, at the middle of the chunk to come. */
typedef struct {
    sfl_cd amplitude, change; /* the change is per chunk */
    sfl_cd last_miss;
    sfl_kalman variance;
    bool subtracted; /* false while it is too faint to be sure of */
} sfl_tone_level;

typedef struct {
    double frequency, wave_frequency; /* cycles per sample */
    sfl_split wave;                   /* a chunk at wave_frequency, with phase 0 in its middle */
    sfl_tone_level level[SFL_ANTENNAS];
} sfl_tone;

typedef struct {
    const sfl_phy_kernels *kernels;
    size_t chunk; /* samples */
    sfl_tone tone[SFL_MAX_TONES];
    int count;
    int chunks_to_survey;
    double surveyed_variance;
    bool started;

    bool forecasting;   /* whether anything is subtracted */
    sfl_split forecast; /* of the chunk to come, [antenna] */

    float *offset; /* of each sample from the middle of a chunk */
    float *spectrum;
    sfl_fft survey;
} sfl_tones;

void sfl_tones_init(sfl_tones *tones, size_t chunk, sfl_arena *arena);
void sfl_tones_reset(sfl_tones *tones);

/* Learns from a chunk, as rows [antenna], from which the forecast has been subtracted, and makes
 * the next forecast. The first chunk had none, so it is cleaned here, in place. */
void sfl_tones_learn(sfl_tones *tones, sfl_split chunk);

#endif
