#include "phy/sync/tones.h"

#include <float.h>
#include <string.h>

#include "common/random.h"

#define CHUNKS_BETWEEN_SURVEYS 32
#define CHUNKS_TO_SETTLE 3 /* after a survey that found something */

/* A chunk this much quieter than the last one surveyed shows fainter tones, so it is surveyed. */
#define QUIETER 0.25

/* A tone that leaves this much of its power behind has lost its lock. */
#define LOST_LOCK 0.25

/* Powers over the variance of the estimate. A line of the sync signal can reach 60 in one chunk, so
 * below CERTAIN_ABOVE it takes a second chunk to believe in a new tone, or in a change. */
#define CERTAIN_ABOVE 100
#define SUBTRACT_ABOVE 20
#define SURPRISE_ABOVE 14
#define KEEP_SUBTRACTING_ABOVE 8
#define OUTLIER_ABOVE 4
#define FORGET_BELOW 3

/* Per chunk: how a tone's amplitude and its change may wander, relative to its power, and how old
 * measurements lose weight. */
#define AMPLITUDE_WANDER 1e-6
#define CHANGE_WANDER 1e-9
#define AGEING 1.002

#define DC_WITHIN_BINS 0.02

/* The wave is made again once it is this many cycles a chunk off. */
#define STALE_WAVE_CYCLES 3e-4

/* A line of the sync signal may lie on a tone, as one does on DC at an offset of 4 subcarriers. It
 * fills only a part of the chunk, so it shows as scatter. A measurement's variance is at least this
 * many times its scatter, and more for the first, by which the later ones are judged. */
#define SCATTER_WEIGHT 1.5
#define FIRST_SCATTER_WEIGHT 8

/* On an antenna with nothing but tones, such as a converter that is stuck, their faint remains
 * would look like a sync signal to the search. So noise of this amplitude, relative to them, is
 * added. */
#define DITHER 1e-3

/* A line fitted over unit time has this many times the variance in its slope as in its mean. */
#define SLOPE_VARIANCE 12

static double power_of(const sfl_tone *tone)
{
    return sfl_norm(tone->level[0].amplitude) + sfl_norm(tone->level[1].amplitude);
}

void sfl_tones_init(sfl_tones *tones, size_t chunk, sfl_arena *arena)
{
    *tones = (sfl_tones){
        .faint_dc.wave.samples = sfl_arena_split(arena, 1, chunk),
        .restored = sfl_arena_split(arena, SFL_ANTENNAS, chunk),
        .dither = sfl_arena_split(arena, 1, chunk),
        .forecast = sfl_arena_split(arena, SFL_ANTENNAS, chunk + SFL_KERNEL_LANES),
    };
    sfl_survey_init(&tones->survey, chunk, arena);
    sfl_beat_init(&tones->beat, chunk, arena);
    for (int t = 0; t < SFL_MAX_TONES; t++) {
        tones->tone[t].wave.samples = sfl_arena_split(arena, 1, chunk);
    }
    if (!arena->failed) {
        sfl_survey_tune(&tones->survey, &tones->faint_dc.wave, 0);
        sfl_random random = {0};
        for (size_t i = 0; i < chunk; i++) {
            sfl_split_set(tones->dither, 0, i, (sfl_cf)sfl_phasor(sfl_random_uniform(&random)));
        }
    }
}

static void forget_dc(sfl_tones *tones)
{
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        tones->faint_dc.level[a] = (sfl_tone_level){.variance.value = FLT_MAX};
    }
}

static void forget(sfl_tones *tones, int which)
{
    const sfl_tone freed = tones->tone[which];
    tones->tone[which] = tones->tone[--tones->count];
    tones->tone[tones->count] = freed;
}

static void forget_all(sfl_tones *tones)
{
    tones->count = 0;
    tones->chunks_to_survey = 1;
    forget_dc(tones);
}

void sfl_tones_reset(sfl_tones *tones)
{
    forget_all(tones);
    tones->beat.watching = false;
    tones->started = false;
    tones->forecasting = false;
}

/* Finding tones */

static double bins_apart(const sfl_tones *tones, double a, double b)
{
    const double apart = fabs(a - b);
    return fabs(SFL_MIN(apart, 1 - apart)) * (double)tones->survey.chunk;
}

/* One chunk cannot tell apart frequencies within a bin. */
static bool same_bin(const sfl_tones *tones, double a, double b)
{
    return bins_apart(tones, a, b) < 1;
}

/* The tone that has this frequency's bin, or -1. */
static int tone_at(const sfl_tones *tones, double frequency)
{
    for (int t = 0; t < tones->count; t++) {
        if (same_bin(tones, frequency, tones->tone[t].frequency)) {
            return t;
        }
    }
    return -1;
}

/* Looks for one more tone. Gives it in the first free place, with its filters started. */
static sfl_tone *find(sfl_tones *tones, sfl_split chunk, const double *variances)
{
    sfl_tone *tone = &tones->tone[tones->count];
    if (tones->count == SFL_MAX_TONES) {
        return NULL;
    }
    const sfl_finding finding = sfl_survey_find(&tones->survey, chunk, variances, &tone->wave);
    if (finding == SFL_UNSTEADY_TONE ||
        (finding == SFL_STEADY_TONE && tone_at(tones, tone->wave.frequency) >= 0)) {
        sfl_beat_watch(&tones->beat, &tones->survey, tone->wave.frequency);
    }
    if (finding != SFL_STEADY_TONE) {
        return NULL;
    }
    tone->frequency = tone->wave.frequency;
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        const sfl_measurement measured =
            sfl_survey_measure(&tones->survey, &tone->wave, sfl_split_row(chunk, a));
        const sfl_cd amplitude = measured.amplitude;
        const double rest = variances[a] - sfl_norm(amplitude) / (double)tones->survey.chunk;
        const double variance = SFL_MAX(rest, variances[a] * FLT_EPSILON);
        const double doubt = fmax(variance, FIRST_SCATTER_WEIGHT * measured.scatter);
        tone->level[a] = (sfl_tone_level){
            .amplitude = amplitude,
            .variance = {.value = doubt, .rate = SLOPE_VARIANCE * doubt},
            .subtracted = sfl_norm(amplitude) > CERTAIN_ABOVE * variance,
        };
    }
    return tone;
}

/* Adds `sign` times the parts of a tone that are sure to the rows [antenna]. */
static void add_tone(const sfl_tones *tones, const sfl_tone *tone, float sign, sfl_split rows)
{
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        if (tone->level[a].subtracted) {
            tones->survey.kernels->add_scaled(tone->wave.samples,
                                              sign * (sfl_cf)tone->level[a].amplitude,
                                              tones->survey.chunk, sfl_split_row(rows, a));
        }
    }
}

/* Returns whether there is reason to look again soon. */
static bool survey_later_chunk(sfl_tones *tones, sfl_split chunk, const double *variances)
{
    sfl_tone *found = find(tones, chunk, variances);
    if (!found) {
        return false;
    }
    /* What a known tone leaves behind is no new tone. If it leaves much, it is found afresh. */
    const int known = tone_at(tones, found->frequency);
    if (known >= 0) {
        const bool lost = power_of(found) > LOST_LOCK * power_of(&tones->tone[known]);
        if (lost) {
            forget(tones, known);
        }
        return lost;
    }
    if (same_bin(tones, found->frequency, 0)) {
        if (power_of(found) < LOST_LOCK * power_of(&tones->faint_dc)) {
            return false;
        }
        for (int a = 0; a < SFL_ANTENNAS; a++) {
            const sfl_tone_level *dc = &tones->faint_dc.level[a];
            found->level[a].amplitude += dc->subtracted ? dc->amplitude : 0;
        }
    }
    tones->count++;
    return true;
}

/* Following tones */

static bool stands_out(const sfl_tone_level *level, double factor)
{
    return sfl_norm(level->amplitude) > factor * level->variance.value;
}

static bool surprises(const sfl_tone_level *level, sfl_cd miss, double variance)
{
    const double expected = level->variance.value + variance;
    return sfl_norm(miss) > CERTAIN_ABOVE * expected ||
           creal(miss * conj(level->last_miss)) > SURPRISE_ABOVE * expected;
}

static void correct(sfl_tone_level *level, sfl_cd miss, double variance, bool jumped)
{
    if (jumped) {
        level->variance.value += sfl_norm(miss);
        level->variance.rate *= 2;
    } else if (sfl_norm(miss) > OUTLIER_ABOVE * (level->variance.value + variance)) {
        variance = sfl_norm(miss);
    }
    level->last_miss = miss;
    const sfl_kalman_gain gain = sfl_kalman_measure(&level->variance, variance);
    level->amplitude += gain.value * miss;
    level->change += gain.rate * miss;
    level->subtracted =
        stands_out(level, level->subtracted ? KEEP_SUBTRACTING_ABOVE : SUBTRACT_ABOVE);
}

/* The doubt in the other tones of this one's bin. They all see the same miss, and must share it. */
static double doubt_beside(const sfl_tones *tones, const sfl_tone *tone, int antenna)
{
    double doubt = 0;
    for (int t = 0; t < tones->count; t++) {
        const sfl_tone *other = &tones->tone[t];
        if (other != tone && same_bin(tones, other->frequency, tone->frequency)) {
            doubt += other->level[antenna].variance.value;
        }
    }
    return doubt;
}

/* Returns the power that subtracting the tone added to the chunk: below 0 if it did any good. */
static double follow(sfl_tones *tones, sfl_tone *tone, sfl_split chunk, const double *variances)
{
    double added = 0;
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        sfl_tone_level *level = &tone->level[a];
        const sfl_measurement measured =
            sfl_survey_measure(&tones->survey, &tone->wave, sfl_split_row(chunk, a));
        const sfl_cd left = measured.amplitude;
        added += level->subtracted ? sfl_norm(left) - sfl_norm(left + level->amplitude) : 0;
        const sfl_cd miss = level->subtracted ? left : left - level->amplitude;
        const double doubt = doubt_beside(tones, tone, a);
        const bool surprised = tone != &tones->faint_dc && surprises(level, miss, variances[a]);
        if (surprised) {
            sfl_beat_watch(&tones->beat, &tones->survey, tone->frequency);
        }
        const double variance = SFL_MAX(variances[a], SCATTER_WEIGHT * measured.scatter);
        correct(level, miss, variance + doubt, surprised && doubt == 0);
    }
    return added;
}

static bool has_faded(const sfl_tone *tone)
{
    double evidence = 0;
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        evidence += sfl_norm(tone->level[a].amplitude) / tone->level[a].variance.value;
    }
    return evidence < FORGET_BELOW * SFL_ANTENNAS;
}

/* DC that was found in a pause may be too faint to follow under a frame while its frequency is in
 * doubt too. Its average carries on from what is known. */
static bool pass_to_faint_dc(sfl_tones *tones, const sfl_tone *tone)
{
    if (stands_out(&tone->level[0], SUBTRACT_ABOVE) ||
        stands_out(&tone->level[1], SUBTRACT_ABOVE) ||
        bins_apart(tones, tone->frequency, 0) > DC_WITHIN_BINS) {
        return false;
    }
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        tones->faint_dc.level[a] = (sfl_tone_level){
            .amplitude = tone->level[a].amplitude,
            .variance.value = tone->level[a].variance.value,
            .subtracted = tone->level[a].subtracted,
        };
    }
    return true;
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
        strength += sfl_norm(level->amplitude) / level->variance.value;
    }
    const double radians = fmax(-1, fmin(moment / strength, 1));
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        tone->level[a].change -= I * radians * tone->level[a].amplitude;
    }
    const double chunk = (double)tones->survey.chunk;
    tone->frequency += radians / (2 * M_PI * chunk);
    if (fabs(tone->frequency - tone->wave.frequency) * chunk > STALE_WAVE_CYCLES) {
        sfl_survey_tune(&tones->survey, &tone->wave, tone->frequency);
    }
    return sfl_phasor(tone->frequency * chunk);
}

static void forecast(sfl_tones *tones, sfl_tone *tone)
{
    const bool turns = tone != &tones->faint_dc;
    const sfl_cd turn = turns ? retune(tones, tone) : 1;
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        sfl_tone_level *level = &tone->level[a];
        const double power = sfl_norm(level->amplitude);
        level->amplitude = turn * (level->amplitude + level->change);
        level->change *= turn;
        level->last_miss *= turn;
        level->variance.value *= AGEING;
        sfl_kalman_advance(&level->variance, 1, AMPLITUDE_WANDER * power,
                           turns ? CHANGE_WANDER * power : 0);
        if (level->subtracted && !tones->forecasting) {
            memset(tones->forecast.re, 0, sfl_split_bytes(SFL_ANTENNAS, tones->forecast.stride));
            tones->forecasting = true;
        }
    }
    add_tone(tones, tone, 1, tones->forecast);
}

static void add_dither(const sfl_tones *tones)
{
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        double power = 0;
        for (int t = 0; t < tones->count; t++) {
            power += sfl_norm(tones->tone[t].level[a].amplitude);
        }
        tones->survey.kernels->add_scaled(tones->dither, (float)(DITHER * sqrt(power)),
                                          tones->survey.chunk, sfl_split_row(tones->forecast, a));
    }
}

/* Tones that beat */

static bool is_watched(const sfl_tones *tones, const sfl_tone *tone)
{
    return bins_apart(tones, tone->frequency, tones->beat.wave.frequency) <= SFL_BEAT_REACH_BINS;
}

static bool resolve_beat(sfl_tones *tones, sfl_split chunk, sfl_tone_pair *pair)
{
    for (size_t part = 0; part < 2 * SFL_ANTENNAS; part++) {
        memcpy(tones->restored.re + part * tones->restored.stride, chunk.re + part * chunk.stride,
               tones->survey.chunk * sizeof(float));
    }
    for (int t = 0; t <= tones->count; t++) {
        const sfl_tone *tone = t < tones->count ? &tones->tone[t] : &tones->faint_dc;
        if (is_watched(tones, tone)) {
            add_tone(tones, tone, 1, tones->restored);
        }
    }
    return sfl_beat_resolve(&tones->beat, &tones->survey, tones->restored, pair);
}

/* The pair takes the place of all that was followed there. */
static void adopt(sfl_tones *tones, const sfl_tone_pair *pair)
{
    for (int t = tones->count - 1; t >= 0; t--) {
        if (is_watched(tones, &tones->tone[t])) {
            forget(tones, t);
        }
    }
    const double n = pair->chunks;
    for (int t = 0; t < 2 && tones->count < SFL_MAX_TONES; t++) {
        sfl_tone *tone = &tones->tone[tones->count++];
        tone->frequency = pair->frequency[t];
        sfl_survey_tune(&tones->survey, &tone->wave, tone->frequency);
        for (int a = 0; a < SFL_ANTENNAS; a++) {
            /* As at the end of a line that is fitted to n points. */
            const double mean = pair->variance[a] / n;
            const double rate = SLOPE_VARIANCE * mean / (n * n);
            const sfl_kalman variance = {mean + rate * n * n / 4, rate * n / 2, rate};
            tone->level[a] = (sfl_tone_level){
                .amplitude = pair->amplitude[t][a],
                .variance = variance,
                .subtracted = sfl_norm(pair->amplitude[t][a]) > SUBTRACT_ABOVE * variance.value,
            };
        }
    }
    tones->chunks_to_survey = CHUNKS_TO_SETTLE;
}

/* Each chunk */

static void learn_first_chunk(sfl_tones *tones, sfl_split chunk, double *variances)
{
    const sfl_tone *found;
    while ((found = find(tones, chunk, variances)) && tone_at(tones, found->frequency) < 0) {
        tones->count++;
        add_tone(tones, found, -1, chunk);
        sfl_survey_variances(&tones->survey, chunk, variances);
    }
    follow(tones, &tones->faint_dc, chunk, variances);
    tones->started = true;
    tones->chunks_to_survey = CHUNKS_TO_SETTLE;
    tones->surveyed_variance = variances[0] + variances[1];
}

static void learn_later_chunk(sfl_tones *tones, sfl_split chunk, const double *variances)
{
    const double variance = variances[0] + variances[1];
    const double half_of_power = variance * (double)tones->survey.chunk / 2;
    double added = follow(tones, &tones->faint_dc, chunk, variances);
    for (int t = tones->count - 1; t >= 0; t--) {
        const double harm = follow(tones, &tones->tone[t], chunk, variances);
        if (harm > half_of_power) {
            sfl_beat_watch(&tones->beat, &tones->survey, tones->tone[t].frequency);
        }
        added += harm;
        if (pass_to_faint_dc(tones, &tones->tone[t]) || has_faded(&tones->tone[t])) {
            forget(tones, t);
        }
    }
    if (added > half_of_power) {
        forget_all(tones); /* the forecast doubled the chunk's power, as when a tone stops */
    } else if (--tones->chunks_to_survey == 0 || variance < QUIETER * tones->surveyed_variance) {
        const bool again = survey_later_chunk(tones, chunk, variances);
        tones->chunks_to_survey = again ? CHUNKS_TO_SETTLE : CHUNKS_BETWEEN_SURVEYS;
        tones->surveyed_variance = variance;
    }
}

void sfl_tones_learn(sfl_tones *tones, sfl_split chunk)
{
    double variances[SFL_ANTENNAS];
    sfl_survey_variances(&tones->survey, chunk, variances);
    sfl_tone_pair pair;
    if (!tones->started) {
        learn_first_chunk(tones, chunk, variances);
    } else if (tones->beat.watching && resolve_beat(tones, chunk, &pair)) {
        adopt(tones, &pair);
    } else {
        learn_later_chunk(tones, chunk, variances);
    }
    if (tone_at(tones, 0) >= 0) {
        forget_dc(tones);
    }
    tones->forecasting = false;
    forecast(tones, &tones->faint_dc);
    for (int t = 0; t < tones->count; t++) {
        forecast(tones, &tones->tone[t]);
    }
    if (tones->forecasting && tones->count > 0) {
        add_dither(tones);
    }
}
