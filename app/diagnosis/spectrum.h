/* A mean power spectrum, and the band that stands out of it. */
#ifndef SFL_APP_DIAGNOSIS_SPECTRUM_H
#define SFL_APP_DIAGNOSIS_SPECTRUM_H

#include "app/diagnosis/diagnosis.h"

typedef struct sfl_spectrum sfl_spectrum;

/* As parts of the sample rate. */
typedef struct {
    double width; /* 1 if the spectrum is flat */
    double centre;
} sfl_band;

sfl_status sfl_spectrum_create(sfl_spectrum **out, sfl_error *error);
void sfl_spectrum_destroy(sfl_spectrum *spectrum);

/* Takes SFL_SPECTRUM_BINS samples. */
void sfl_spectrum_add(sfl_spectrum *spectrum, const sfl_cf *samples, double weight);

/* From the lowest frequency up; the bins sum to the mean power. False if nothing was added. */
bool sfl_spectrum_mean(const sfl_spectrum *spectrum, double power[SFL_SPECTRUM_BINS]);

/* Tones and DC do not count. */
sfl_band sfl_spectrum_band(const sfl_spectrum *spectrum);

#endif
