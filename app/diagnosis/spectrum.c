#include "app/diagnosis/spectrum.h"

#include <complex.h>
#include <stdlib.h>

#include <fftw3.h>

#include "common/memory.h"

#define BINS SFL_SPECTRUM_BINS

/* A median over this many bins removes a tone, which the window spreads over eight. */
#define MEDIAN_BINS 21
/* What the window adds to the width of a band. */
#define WIDENING_BINS 3
/* The window leaks less than this of a tone into other bins. */
#define LEAKAGE_DB (-85.0)
/* A gap narrower than this is a fade or the empty subcarrier at DC, and not the edge of a band. */
#define LEAST_GAP_BINS (BINS / 20)
/* A band stands at least this far above the floor, and ends at most this far below its top. */
#define LEAST_CONTRAST_DB 3.0
#define EDGE_DB 13.0
/* An estimate from few transforms is rough: each bin strays by this many standard deviations. */
#define CHANCE_DEVIATIONS 4.0

struct sfl_spectrum {
    sfl_cf windowed[BINS], transformed[BINS];
    float window[BINS];
    double sum[BINS];
    double weight;
    int64_t transforms;
    fftwf_plan plan;
};

sfl_status sfl_spectrum_create(sfl_spectrum **out, sfl_error *error)
{
    sfl_spectrum *spectrum = sfl_alloc(1, sizeof *spectrum);
    if (!spectrum) {
        return sfl_out_of_memory(error);
    }
    /* The Blackman-Harris window, with its mean square taken out. */
    const double scale = 1 / (sqrt(0.25796) * BINS);
    for (int n = 0; n < BINS; n++) {
        const double angle = 2 * M_PI * n / BINS;
        spectrum->window[n] =
            (float)(scale * (0.35875 - 0.48829 * cos(angle) + 0.14128 * cos(2 * angle) -
                             0.01168 * cos(3 * angle)));
    }
    spectrum->plan = fftwf_plan_dft_1d(BINS, spectrum->windowed, spectrum->transformed,
                                       FFTW_FORWARD, FFTW_ESTIMATE);
    *out = spectrum;
    return SFL_OK;
}

void sfl_spectrum_destroy(sfl_spectrum *spectrum)
{
    if (spectrum) {
        fftwf_destroy_plan(spectrum->plan);
        free(spectrum);
    }
}

void sfl_spectrum_add(sfl_spectrum *spectrum, const sfl_cf *samples, double weight)
{
    for (int n = 0; n < BINS; n++) {
        spectrum->windowed[n] = samples[n] * spectrum->window[n];
    }
    fftwf_execute(spectrum->plan);
    for (int b = 0; b < BINS; b++) {
        spectrum->sum[b] += weight * sfl_power(spectrum->transformed[b]);
    }
    spectrum->weight += weight;
    spectrum->transforms++;
}

bool sfl_spectrum_mean(const sfl_spectrum *spectrum, double power[SFL_SPECTRUM_BINS])
{
    for (int b = 0; b < BINS; b++) {
        const double sum = spectrum->sum[(b + BINS / 2) % BINS];
        power[b] = spectrum->weight > 0 ? sum / spectrum->weight : 0;
    }
    return spectrum->weight > 0;
}

static double median_around(const double *power, int bin)
{
    double near[MEDIAN_BINS];
    for (int i = 0; i < MEDIAN_BINS; i++) {
        near[i] = power[(bin + i - MEDIAN_BINS / 2 + BINS) % BINS];
    }
    qsort(near, MEDIAN_BINS, sizeof *near, sfl_ascending);
    return near[MEDIAN_BINS / 2];
}

/* The band is what the longest empty stretch leaves, so a fade inside it does not split it. */
sfl_band sfl_spectrum_band(const sfl_spectrum *spectrum)
{
    double power[BINS];
    double smooth[BINS];
    double strongest = 0;
    double top = 0;
    double bottom = INFINITY;
    sfl_spectrum_mean(spectrum, power);
    for (int b = 0; b < BINS; b++) {
        smooth[b] = median_around(power, b);
        top = fmax(top, smooth[b]);
        bottom = fmin(bottom, smooth[b]);
        strongest = fmax(strongest, power[b]);
    }
    bottom = fmax(bottom, strongest * sfl_from_db(LEAKAGE_DB));
    const double chance = 1 + CHANCE_DEVIATIONS / sqrt((double)spectrum->transforms);
    if (!(top > bottom * chance * sfl_from_db(LEAST_CONTRAST_DB))) {
        return (sfl_band){.width = 1};
    }
    const double edge = fmax(sqrt(top * bottom), top * sfl_from_db(-EDGE_DB));
    int longest = 0;
    int band_start = 0;
    for (int b = 0, empty = 0; b < 2 * BINS; b++) {
        empty = smooth[b % BINS] < edge ? empty + 1 : 0;
        if (empty > longest) {
            longest = empty;
            band_start = b + 1;
        }
    }
    if (longest < LEAST_GAP_BINS) {
        return (sfl_band){.width = 1};
    }
    const int width = BINS - longest;
    return (sfl_band){.width = (double)(width - WIDENING_BINS) / BINS,
                      .centre = remainder((band_start + (width - 1) / 2.0) / BINS - 0.5, 1)};
}
