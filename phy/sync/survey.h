/* Looks for the strongest steady tone in a chunk of samples. */
#ifndef SFL_PHY_SYNC_SURVEY_H
#define SFL_PHY_SYNC_SURVEY_H

#include "phy/arena.h"
#include "phy/kernels/kernels.h"

/* A chunk of a unit tone, with phase 0 in its middle. */
typedef struct {
    double frequency; /* cycles per sample */
    sfl_split samples;
} sfl_wave;

typedef struct {
    const sfl_phy_kernels *kernels;
    size_t chunk;  /* samples */
    float *offset; /* of each sample from the middle of a chunk */
    float *spectrum;
    sfl_fft forward;
} sfl_survey;

void sfl_survey_init(sfl_survey *survey, size_t chunk, sfl_arena *arena);

void sfl_survey_tune(const sfl_survey *survey, sfl_wave *wave, double frequency);

/* The amplitude of the wave in one antenna's chunk. */
sfl_cd sfl_survey_measure(const sfl_survey *survey, const sfl_wave *wave, sfl_split samples);

/* The variance of such an amplitude on each antenna, if all of the rows [antenna] are noise. */
void sfl_survey_variances(const sfl_survey *survey, sfl_split chunk,
                          double variances[SFL_ANTENNAS]);

/* True, with `wave` tuned to it, if there is a tone. `wave` may be changed either way. */
bool sfl_survey_find(sfl_survey *survey, sfl_split chunk, const double variances[SFL_ANTENNAS],
                     sfl_wave *wave);

#endif
