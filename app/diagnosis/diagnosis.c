#include "app/diagnosis/diagnosis.h"

#include <stdlib.h>
#include <string.h>

#include "app/diagnosis/causes.h"
#include "common/memory.h"

/* The largest 8-bit value, 127/128, counts as full scale. */
#define FULL_SCALE 0.99F
/* Floats that reach this come from no converter with a limit of 1, so nothing is clipped. */
#define UNLIMITED_PEAK 2.0F

#define RECENT_S 0.1
/* The spectrum takes every window at first, and later one in this many samples: a prime, so that
 * it does not fall in step with the frames. */
#define WIDEST_SPECTRUM_STEP 65521
#define SPECTRUM_STEPS_AT_LEAST 128

/* Enough for two of the longest frames. A block this much louder than it starts a new excerpt. */
#define EXCERPT_SAMPLES 131072
#define LOUDER 4.0

/* Independent sums, so that the compiler can vectorise without reordering any. */
#define LANES 16

typedef struct {
    _Atomic double recent_power, mean_power, peak;
    sfl_counter clipped;
    double energy;
    sfl_spectrum *spectrum;
    sfl_cf window[SFL_SPECTRUM_BINS];
    sfl_cf *excerpt;
} antenna_watch;

struct sfl_diagnosis {
    double rate_hz;
    int antennas;
    antenna_watch antenna[SFL_ANTENNAS];
    int64_t samples;
    int64_t window_start; /* in samples fed */
    size_t window_fill;
    size_t excerpt_fill;
    double excerpt_power; /* of its loudest block */
    sfl_spectrum *excerpt_spectrum;
};

static sfl_status create_parts(sfl_diagnosis *diagnosis, sfl_error *error)
{
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        SFL_TRY(sfl_spectrum_create(&diagnosis->antenna[a].spectrum, error));
        diagnosis->antenna[a].excerpt = sfl_alloc(EXCERPT_SAMPLES, sizeof(sfl_cf));
        if (!diagnosis->antenna[a].excerpt) {
            return sfl_out_of_memory(error);
        }
    }
    return sfl_spectrum_create(&diagnosis->excerpt_spectrum, error);
}

sfl_status sfl_diagnosis_create(sfl_diagnosis **out, const sfl_radio_info *radio, sfl_error *error)
{
    sfl_diagnosis *diagnosis = sfl_alloc(1, sizeof *diagnosis);
    if (!diagnosis) {
        return sfl_out_of_memory(error);
    }
    diagnosis->rate_hz = radio->rate_hz;
    diagnosis->antennas = radio->rx_antennas;
    const sfl_status status = create_parts(diagnosis, error);
    if (status != SFL_OK) {
        sfl_diagnosis_destroy(diagnosis);
        return status;
    }
    *out = diagnosis;
    return SFL_OK;
}

void sfl_diagnosis_destroy(sfl_diagnosis *diagnosis)
{
    if (!diagnosis) {
        return;
    }
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        sfl_spectrum_destroy(diagnosis->antenna[a].spectrum);
        free(diagnosis->antenna[a].excerpt);
    }
    sfl_spectrum_destroy(diagnosis->excerpt_spectrum);
    free(diagnosis);
}

/* The sum of the squares of `count` components, and the largest square. */
static double measure(const float *components, size_t count, float *largest)
{
    float sums[LANES] = {0};
    float peaks[LANES] = {0};
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
#pragma GCC unroll 4
        for (size_t lane = 0; lane < LANES; lane++) {
            const float square = components[i + lane] * components[i + lane];
            sums[lane] += square;
            peaks[lane] = SFL_MAX(peaks[lane], square);
        }
    }
    double energy = 0;
    *largest = 0;
    for (size_t lane = 0; lane < LANES; lane++) {
        const float square = i + lane < count ? components[i + lane] * components[i + lane] : 0;
        energy += (double)sums[lane] + square;
        *largest = fmaxf(*largest, fmaxf(peaks[lane], square));
    }
    return energy;
}

static int64_t count_clipped(const sfl_cf *samples, size_t count)
{
    int64_t clipped = 0;
    for (size_t i = 0; i < count; i++) {
        clipped += SFL_MAX(fabsf(crealf(samples[i])), fabsf(cimagf(samples[i]))) >= FULL_SCALE;
    }
    return clipped;
}

static void publish(_Atomic double *figure, double value)
{
    atomic_store_explicit(figure, value, memory_order_relaxed);
}

/* Returns the block's mean power. */
static double track_level(const sfl_diagnosis *diagnosis, antenna_watch *watch,
                          const sfl_cf *samples, size_t count)
{
    float largest = 0;
    const double energy = measure((const float *)samples, 2 * count, &largest);
    const double power = energy / (double)count;
    const double seen = (double)diagnosis->samples + (double)count;
    const double weight = fmin((double)count / fmin(seen, RECENT_S * diagnosis->rate_hz), 1);
    watch->energy += energy;
    publish(&watch->mean_power, watch->energy / seen);
    publish(&watch->recent_power, watch->recent_power + weight * (power - watch->recent_power));
    publish(&watch->peak, fmax(watch->peak, sqrtf(largest)));
    if (largest >= FULL_SCALE * FULL_SCALE && watch->peak < UNLIMITED_PEAK) {
        sfl_count(&watch->clipped, count_clipped(samples, count));
    }
    return power;
}

static void sample_spectrum(sfl_diagnosis *diagnosis, const sfl_block *block)
{
    for (;;) {
        const size_t from =
            (size_t)(diagnosis->window_start - diagnosis->samples) + diagnosis->window_fill;
        if (from >= block->count) {
            return;
        }
        const size_t count =
            SFL_MIN(block->count - from, SFL_SPECTRUM_BINS - diagnosis->window_fill);
        for (int a = 0; a < diagnosis->antennas; a++) {
            memcpy(diagnosis->antenna[a].window + diagnosis->window_fill, block->antenna[a] + from,
                   count * sizeof(sfl_cf));
        }
        diagnosis->window_fill += count;
        if (diagnosis->window_fill < SFL_SPECTRUM_BINS) {
            return;
        }
        const int64_t step =
            SFL_MIN(SFL_SPECTRUM_BINS + diagnosis->window_start / SPECTRUM_STEPS_AT_LEAST,
                    WIDEST_SPECTRUM_STEP);
        for (int a = 0; a < diagnosis->antennas; a++) {
            antenna_watch *watch = &diagnosis->antenna[a];
            sfl_spectrum_add(watch->spectrum, watch->window, (double)step);
        }
        diagnosis->window_start += step;
        diagnosis->window_fill = 0;
    }
}

static void keep_excerpt(sfl_diagnosis *diagnosis, const sfl_block *block, double power)
{
    const bool is_full = diagnosis->excerpt_fill == EXCERPT_SAMPLES;
    if (is_full && power <= LOUDER * diagnosis->excerpt_power) {
        return;
    }
    if (is_full) {
        diagnosis->excerpt_fill = 0;
    }
    const size_t count = SFL_MIN(block->count, EXCERPT_SAMPLES - diagnosis->excerpt_fill);
    for (int a = 0; a < diagnosis->antennas; a++) {
        memcpy(diagnosis->antenna[a].excerpt + diagnosis->excerpt_fill, block->antenna[a],
               count * sizeof(sfl_cf));
    }
    diagnosis->excerpt_fill += count;
    diagnosis->excerpt_power = fmax(diagnosis->excerpt_power, power);
}

void sfl_diagnosis_feed(sfl_diagnosis *diagnosis, const sfl_block *block)
{
    if (block->count == 0) {
        return;
    }
    double power = 0;
    for (int a = 0; a < diagnosis->antennas; a++) {
        power += track_level(diagnosis, &diagnosis->antenna[a], block->antenna[a], block->count);
    }
    sample_spectrum(diagnosis, block);
    keep_excerpt(diagnosis, block, power);
    diagnosis->samples += (int64_t)block->count;
}

sfl_level sfl_diagnosis_level(const sfl_diagnosis *diagnosis, int antenna)
{
    const antenna_watch *watch = &diagnosis->antenna[antenna];
    const double peak = watch->peak;
    return (sfl_level){
        .recent_dbfs = sfl_to_db(watch->recent_power),
        .mean_dbfs = sfl_to_db(watch->mean_power),
        .peak_dbfs = sfl_to_db(peak * peak),
        .clipped = peak < UNLIMITED_PEAK ? sfl_counted(&watch->clipped) : 0,
    };
}

bool sfl_diagnosis_spectrum(const sfl_diagnosis *diagnosis, int antenna,
                            double dbfs[SFL_SPECTRUM_BINS])
{
    const bool any = sfl_spectrum_mean(diagnosis->antenna[antenna].spectrum, dbfs);
    for (int b = 0; b < SFL_SPECTRUM_BINS; b++) {
        dbfs[b] = sfl_to_db(dbfs[b]);
    }
    return any;
}

void sfl_diagnosis_explain(sfl_diagnosis *diagnosis, const sfl_evidence *evidence,
                           sfl_explanation *out)
{
    sfl_symptoms seen = {
        .run = evidence,
        .rate_hz = diagnosis->rate_hz,
        .antennas = diagnosis->antennas,
        .samples = diagnosis->samples,
        .excerpt.count = diagnosis->excerpt_fill,
    };
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        seen.levels[a] = sfl_diagnosis_level(diagnosis, a);
        seen.excerpt.antenna[a] = diagnosis->antenna[a].excerpt;
    }
    for (int a = 0; a < diagnosis->antennas; a++) {
        for (size_t i = 0; i + SFL_SPECTRUM_BINS <= seen.excerpt.count; i += SFL_SPECTRUM_BINS) {
            sfl_spectrum_add(diagnosis->excerpt_spectrum, seen.excerpt.antenna[a] + i, 1);
        }
    }
    seen.band = sfl_spectrum_band(diagnosis->excerpt_spectrum);
    sfl_explain_symptoms(&seen, out);
}
