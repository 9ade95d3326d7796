/* A channel estimate as a response across the used band. */
#ifndef SFL_APP_LINK_RESPONSE_H
#define SFL_APP_LINK_RESPONSE_H

#include "app/pipeline/rx/result.h"

#define SFL_RESPONSE_POINTS 52

typedef struct {
    double frequency[SFL_RESPONSE_POINTS];                           /* cycles per sample */
    double gain_db[SFL_ANTENNAS][SFL_ANTENNAS][SFL_RESPONSE_POINTS]; /* [tx][rx] */
    double mean_gain_db[SFL_ANTENNAS][SFL_ANTENNAS];
    double condition_db[SFL_RESPONSE_POINTS]; /* 20 log10 of the ratio of the singular values */
    double median_condition_db;
} sfl_band_response;

void sfl_response_of(sfl_band_response *response, const sfl_taps *taps);

#endif
