#include "phy/sync/tones.h"

#include <float.h>
#include <string.h>

#include "common/memory.h"

#define CHUNKS_BETWEEN_SURVEYS 32
#define CHUNKS_TO_SETTLE 3 /* after a survey that found something */

/* A chunk this much quieter than the last one surveyed shows fainter tones, so it is surveyed. */
#define QUIETER 0.25

/* A peak is a tone if it stands this far above the bins round it, summed over the antennas. The
 * floor is local so that a frame on a peaky channel does not pass. */
#define PEAK_OVER_FLOOR 40
#define FLOOR_NEAREST_BIN 4
#define FLOOR_BINS 16 /* on each side */

/* A tone must also be there in each of this many parts of the chunk, unlike a sync signal. */
#define PARTS 4
#define STEADY_FRACTION 0.5
#define REFINEMENTS 3

/* Peaks nearer than these, in bins, belong to DC or to a tone that is already known. */
#define DC_BINS 0.1
#define SAME_TONE_BINS 1.0
#define LOST_LOCK 0.25 /* of a tone's power, left after subtracting it */

/* Powers over the variance of the estimate. A line of the sync signal can reach 60 in one chunk, so
 * below CERTAIN_ABOVE it takes a second chunk to believe in a new tone, or in a change. */
#define CERTAIN_ABOVE 100
#define SUBTRACT_ABOVE 20
#define SURPRISE_ABOVE 14
#define OUTLIER_ABOVE 4
#define FORGET_BELOW 3

/* Per chunk: how a tone's amplitude and its change may wander, relative to its power, and how old
 * measurements lose weight. */
#define AMPLITUDE_WANDER 1e-6
#define CHANGE_WANDER 1e-9
#define AGEING 1.002

/* The wave is made again once it is this many cycles a chunk off. */
#define STALE_WAVE_CYCLES 3e-4

static double norm(sfl_cd value)
{
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

static void tune(sfl_tones *tones, sfl_tone *tone, double frequency)
{
    tone->frequency = frequency;
    tone->wave_frequency = frequency;
    tones->kernels->phasors(tones->offset, (float)frequency, tones->chunk, tone->wave);
}

void sfl_tones_init(sfl_tones *tones, size_t chunk, sfl_arena *arena)
{
    *tones = (sfl_tones){
        .kernels = SFL_PICK_KERNEL(sfl_phy_kernels),
        .chunk = chunk,
        .forecast = sfl_arena_split(arena, SFL_ANTENNAS, chunk + SFL_KERNEL_LANES),
        .offset = sfl_arena_alloc(arena, chunk, sizeof(float)),
        .spectrum = sfl_arena_alloc(arena, SFL_ANTENNAS * chunk, sizeof(float)),
        .survey = sfl_arena_fft(arena, (int)chunk, SFL_ANTENNAS, FFTW_FORWARD),
    };
    for (int t = 0; t < SFL_MAX_TONES; t++) {
        tones->tone[t].wave = sfl_arena_split(arena, 1, chunk);
    }
    if (arena->failed) {
        return;
    }
    for (size_t i = 0; i < chunk; i++) {
        tones->offset[i] = (float)i - (float)(chunk - 1) / 2;
    }
    tune(tones, &tones->tone[0], 0);
    sfl_tones_reset(tones);
}

void sfl_tones_reset(sfl_tones *tones)
{
    tones->count = 1;
    tones->started = false;
    tones->forecasting = false;
}

static void forget(sfl_tones *tones, int which)
{
    const sfl_tone freed = tones->tone[which];
    tones->tone[which] = tones->tone[--tones->count];
    tones->tone[tones->count] = freed;
}

/* The mean of `count` samples from `first`, turned back by the tone's wave. */
static sfl_cd measure(const sfl_tones *tones, const sfl_tone *tone, sfl_split samples, size_t first,
                      size_t count)
{
    const sfl_split wave = sfl_split_from(tone->wave, first);
    return (sfl_cd)tones->kernels->dot(sfl_split_from(samples, first), wave, count) / (double)count;
}

/* The variance of a measurement over the whole chunk, if all of the chunk is noise to it. */
static void measure_variances(const sfl_tones *tones, sfl_split chunk, double *variances)
{
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        const sfl_split samples = sfl_split_row(chunk, a);
        const double energy = crealf(tones->kernels->dot(samples, samples, tones->chunk));
        variances[a] = energy / (double)(tones->chunk * tones->chunk) + FLT_MIN;
    }
}

/* Finding a tone */

static double local_floor(const sfl_tones *tones, const float *spectrum, size_t peak)
{
    double sum = FLT_MIN;
    for (size_t away = FLOOR_NEAREST_BIN; away < FLOOR_NEAREST_BIN + FLOOR_BINS; away++) {
        sum += spectrum[(peak + away) % tones->chunk];
        sum += spectrum[(peak + tones->chunk - away) % tones->chunk];
    }
    return sum / (2 * FLOOR_BINS);
}

/* The frequency of the strongest bin, if it stands out enough. */
static bool find_peak(sfl_tones *tones, sfl_split chunk, const double *variances, double *frequency)
{
    const size_t size = tones->chunk;
    const sfl_split ones = tones->tone[0].wave;
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        tones->kernels->mix(sfl_split_row(chunk, a), ones, size, tones->survey.in + a * size);
    }
    fftwf_execute(tones->survey.plan);
    memset(tones->spectrum, 0, SFL_ANTENNAS * size * sizeof(float));
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        const float scale = (float)(1 / (variances[a] * (double)(size * size)));
        tones->kernels->add_power(tones->survey.out + a * size, scale, size,
                                  tones->spectrum + a * size);
    }

    size_t peak = 0;
    float highest = 0;
    for (size_t bin = 0; bin < size; bin++) {
        const float both = tones->spectrum[bin] + tones->spectrum[size + bin];
        if (both > highest) {
            highest = both;
            peak = bin;
        }
    }
    double prominence = 0;
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        const float *spectrum = tones->spectrum + a * size;
        prominence += spectrum[peak] / local_floor(tones, spectrum, peak);
    }
    *frequency = remainder((double)peak / (double)size, 1);
    return prominence > PEAK_OVER_FLOOR;
}

/* Retunes by the slope of the tone's phase over the chunk. Returns whether the tone was steady. */
static bool refine(sfl_tones *tones, sfl_tone *tone, sfl_split chunk, const double *variances)
{
    const size_t length = tones->chunk / PARTS;
    sfl_cd agreement[PARTS] = {0}; /* of each part with the whole */
    double strength = DBL_MIN;
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        sfl_cd parts[PARTS];
        sfl_cd mean = 0;
        for (size_t part = 0; part < PARTS; part++) {
            parts[part] = measure(tones, tone, sfl_split_row(chunk, a), part * length, length);
            mean += parts[part] / PARTS;
        }
        for (int part = 0; part < PARTS; part++) {
            agreement[part] += parts[part] * conj(mean) / variances[a];
        }
        strength += norm(mean) / variances[a];
    }

    double moment = 0;
    double inertia = 0;
    bool steady = true;
    for (int part = 0; part < PARTS; part++) {
        const double time = (part - (PARTS - 1) / 2.0) * (double)length;
        moment += time * carg(agreement[part]);
        inertia += time * time;
        steady = steady && creal(agreement[part]) > STEADY_FRACTION * strength;
    }
    tune(tones, tone, tone->frequency + moment / inertia / (2 * M_PI));
    return steady;
}

/* Starts the filters of a tone from this chunk alone. */
static void adopt(sfl_tones *tones, sfl_tone *tone, sfl_split chunk, const double *variances)
{
    /* A line fitted over unit time has 12 times the variance in its slope as in its mean. */
    const double slope_variance = tone == &tones->tone[0] ? 0 : 12;
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        const sfl_split samples = sfl_split_row(chunk, a);
        const sfl_cd amplitude = measure(tones, tone, samples, 0, tones->chunk);
        const double rest = variances[a] - norm(amplitude) / (double)tones->chunk;
        const double variance = SFL_MAX(rest, variances[a] * FLT_EPSILON);
        tone->level[a] = (sfl_tone_level){
            .amplitude = amplitude,
            .variance = {.value = variance, .rate = slope_variance * variance},
            .subtracted = norm(amplitude) > CERTAIN_ABOVE * variance,
        };
        if (!tones->started && tone->level[a].subtracted) {
            tones->kernels->add_scaled(tone->wave, (sfl_cf)-amplitude, tones->chunk, samples);
        }
    }
}

/* Looks for one more tone, and leaves it in the first free place. */
static bool survey(sfl_tones *tones, sfl_split chunk, const double *variances)
{
    double frequency;
    if (tones->count == SFL_MAX_TONES || !find_peak(tones, chunk, variances, &frequency)) {
        return false;
    }
    sfl_tone *found = &tones->tone[tones->count];
    tune(tones, found, frequency);
    bool steady = false;
    for (int round = 0; round < REFINEMENTS; round++) {
        steady = refine(tones, found, chunk, variances);
    }
    return steady;
}

/* The known tone, DC included, that `found` cannot be told from, or -1. */
static int known_as(const sfl_tones *tones, const sfl_tone *found)
{
    for (int t = 0; t < tones->count; t++) {
        const double apart = remainder(found->frequency - tones->tone[t].frequency, 1);
        if (fabs(apart) * (double)tones->chunk < (t == 0 ? DC_BINS : SAME_TONE_BINS)) {
            return t;
        }
    }
    return -1;
}

static void survey_first_chunk(sfl_tones *tones, sfl_split chunk, double *variances)
{
    bool have_dc = false;
    while (survey(tones, chunk, variances)) {
        sfl_tone *found = &tones->tone[tones->count];
        const int known = known_as(tones, found);
        if (known > 0 || (known == 0 && have_dc)) {
            break;
        }
        adopt(tones, known == 0 ? &tones->tone[0] : found, chunk, variances);
        tones->count += known < 0;
        have_dc = have_dc || known == 0;
        measure_variances(tones, chunk, variances);
    }
    if (!have_dc) {
        adopt(tones, &tones->tone[0], chunk, variances);
    }
}

static double strength_of(const sfl_tone *tone)
{
    return norm(tone->level[0].amplitude) + norm(tone->level[1].amplitude);
}

/* Returns whether there is reason to look again soon. */
static bool survey_later_chunk(sfl_tones *tones, sfl_split chunk, const double *variances)
{
    if (!survey(tones, chunk, variances)) {
        return false;
    }
    sfl_tone *found = &tones->tone[tones->count];
    const int known = known_as(tones, found);
    adopt(tones, found, chunk, variances);
    if (known < 0) {
        tones->count++;
        return true;
    }
    /* What a known tone leaves behind is no new tone. If it leaves much, it has lost its lock and
     * must be found afresh. */
    if (known > 0 && strength_of(found) > LOST_LOCK * strength_of(&tones->tone[known])) {
        forget(tones, known);
        return true;
    }
    return false;
}

/* Following a tone */

static void correct(sfl_tone_level *level, sfl_cd measured, double variance)
{
    const sfl_cd miss = level->subtracted ? measured : measured - level->amplitude;
    const double expected = level->variance.value + variance;
    if (norm(miss) > CERTAIN_ABOVE * expected ||
        creal(miss * conj(level->last_miss)) > SURPRISE_ABOVE * expected) {
        level->variance.value += norm(miss);
        level->variance.rate *= 2;
    } else if (norm(miss) > OUTLIER_ABOVE * expected) {
        variance = norm(miss);
    }
    level->last_miss = miss;
    const sfl_kalman_gain gain = sfl_kalman_measure(&level->variance, variance);
    level->amplitude += gain.value * miss;
    level->change += gain.rate * miss;
    level->subtracted = norm(level->amplitude) > SUBTRACT_ABOVE * level->variance.value;
}

static bool has_faded(const sfl_tone *tone)
{
    double evidence = 0;
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        evidence += norm(tone->level[a].amplitude) / tone->level[a].variance.value;
    }
    return evidence < FORGET_BELOW * SFL_ANTENNAS;
}

/* Moves the turning part of the change into the frequency, where it is not an approximation, and
 * gives the turn from this chunk to the next. */
static sfl_cd retune(sfl_tones *tones, sfl_tone *tone)
{
    double moment = 0;
    double strength = DBL_MIN;
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        const sfl_tone_level *level = &tone->level[a];
        moment += cimag(level->change * conj(level->amplitude)) / level->variance.value;
        strength += norm(level->amplitude) / level->variance.value;
    }
    const double radians = fmax(-1, fmin(moment / strength, 1));
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        tone->level[a].change -= I * radians * tone->level[a].amplitude;
    }
    const double chunk = (double)tones->chunk;
    tone->frequency = remainder(tone->frequency + radians / (2 * M_PI * chunk), 1);
    if (fabs(tone->frequency - tone->wave_frequency) * chunk > STALE_WAVE_CYCLES) {
        tune(tones, tone, tone->frequency);
    }
    return sfl_phasor(tone->frequency * chunk);
}

static void forecast(sfl_tones *tones, sfl_tone *tone)
{
    const bool is_dc = tone == &tones->tone[0];
    const sfl_cd turn = is_dc ? 1 : retune(tones, tone);
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        sfl_tone_level *level = &tone->level[a];
        const double power = norm(level->amplitude);
        level->amplitude = turn * (level->amplitude + level->change);
        level->change *= turn;
        level->last_miss *= turn;
        level->variance.value *= AGEING;
        sfl_kalman_advance(&level->variance, 1, AMPLITUDE_WANDER * power,
                           is_dc ? 0 : CHANGE_WANDER * power);
        if (!level->subtracted) {
            continue;
        }
        if (!tones->forecasting) {
            memset(tones->forecast.re, 0, sfl_split_bytes(SFL_ANTENNAS, tones->forecast.stride));
            tones->forecasting = true;
        }
        tones->kernels->add_scaled(tone->wave, (sfl_cf)level->amplitude, tones->chunk,
                                   sfl_split_row(tones->forecast, a));
    }
}

static void follow(sfl_tones *tones, sfl_split chunk, const double *variances)
{
    for (int t = tones->count - 1; t >= 0; t--) {
        sfl_tone *tone = &tones->tone[t];
        for (int a = 0; a < SFL_ANTENNAS; a++) {
            const sfl_cd measured = measure(tones, tone, sfl_split_row(chunk, a), 0, tones->chunk);
            correct(&tone->level[a], measured, variances[a]);
        }
        if (t > 0 && has_faded(tone)) {
            forget(tones, t);
        }
    }
}

/* Whether subtracting the forecast more than doubled the chunk's power, as when a tone stops. */
static bool forecast_did_harm(const sfl_tones *tones, sfl_split chunk, const double *variances)
{
    double gained = 0;
    for (int a = 0; tones->forecasting && a < SFL_ANTENNAS; a++) {
        const sfl_split taken = sfl_split_row(tones->forecast, a);
        gained -= crealf(tones->kernels->dot(taken, taken, tones->chunk)) +
                  2 * crealf(tones->kernels->dot(taken, sfl_split_row(chunk, a), tones->chunk));
    }
    const double energy = (variances[0] + variances[1]) * (double)(tones->chunk * tones->chunk);
    return gained > energy / 2;
}

static void start_afresh(sfl_tones *tones, const double *variances)
{
    tones->count = 1;
    tones->chunks_to_survey = 1;
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        tones->tone[0].level[a] = (sfl_tone_level){.variance.value = variances[a]};
    }
}

void sfl_tones_learn(sfl_tones *tones, sfl_split chunk)
{
    double variances[SFL_ANTENNAS];
    measure_variances(tones, chunk, variances);
    if (!tones->started) {
        survey_first_chunk(tones, chunk, variances);
        tones->started = true;
        tones->chunks_to_survey = CHUNKS_TO_SETTLE;
        tones->surveyed_variance = variances[0] + variances[1];
    } else if (forecast_did_harm(tones, chunk, variances)) {
        start_afresh(tones, variances);
    } else {
        follow(tones, chunk, variances);
        const double variance = variances[0] + variances[1];
        if (--tones->chunks_to_survey == 0 || variance < QUIETER * tones->surveyed_variance) {
            const bool again = survey_later_chunk(tones, chunk, variances);
            tones->chunks_to_survey = again ? CHUNKS_TO_SETTLE : CHUNKS_BETWEEN_SURVEYS;
            tones->surveyed_variance = variance;
        }
    }
    tones->forecasting = false;
    for (int t = 0; t < tones->count; t++) {
        forecast(tones, &tones->tone[t]);
    }
}
