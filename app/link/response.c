#include "app/link/response.h"

#include <stdlib.h>
#include <string.h>

/* Every FFT size fills the same share of the band. */
#define BAND_EDGE (26.0 / 64)
#define WORST_CONDITION_DB 99

static sfl_cf gain_at(const sfl_cf taps[SFL_REPORTED_TAPS], double frequency)
{
    sfl_cd sum = 0;
    for (int tap = 0; tap < SFL_REPORTED_TAPS; tap++) {
        sum += taps[tap] * sfl_phasor(-frequency * tap);
    }
    return (sfl_cf)sum;
}

/* s1^2 + s2^2 is the energy and s1 s2 the determinant, so s1/s2 + s2/s1 is their ratio. */
static double condition_db(double energy, double determinant)
{
    const double half = fmax(energy / determinant / 2, 1);
    return fmin(2 * sfl_to_db(half + sqrt(half * half - 1)), WORST_CONDITION_DB);
}

void sfl_response_of(sfl_band_response *response, const sfl_taps *taps)
{
    double power[SFL_ANTENNAS][SFL_ANTENNAS] = {{0}};
    for (int i = 0; i < SFL_RESPONSE_POINTS; i++) {
        response->frequency[i] = BAND_EDGE * (2.0 * i / (SFL_RESPONSE_POINTS - 1) - 1);
        sfl_cf h[SFL_ANTENNAS][SFL_ANTENNAS];
        double energy = 0;
        for (int tx = 0; tx < SFL_ANTENNAS; tx++) {
            for (int rx = 0; rx < SFL_ANTENNAS; rx++) {
                h[tx][rx] = gain_at(taps->at[tx][rx], response->frequency[i]);
                energy += sfl_power(h[tx][rx]);
                power[tx][rx] += sfl_power(h[tx][rx]) / SFL_RESPONSE_POINTS;
                response->gain_db[tx][rx][i] = sfl_to_db(sfl_power(h[tx][rx]));
                response->mean_gain_db[tx][rx] = sfl_to_db(power[tx][rx]);
            }
        }
        response->condition_db[i] =
            condition_db(energy, cabsf(h[0][0] * h[1][1] - h[0][1] * h[1][0]));
    }
    double sorted[SFL_RESPONSE_POINTS];
    memcpy(sorted, response->condition_db, sizeof sorted);
    qsort(sorted, SFL_RESPONSE_POINTS, sizeof sorted[0], sfl_ascending);
    response->median_condition_db = sorted[SFL_RESPONSE_POINTS / 2];
}
