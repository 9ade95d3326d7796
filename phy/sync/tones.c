#include "phy/sync/tones.h"

#include <float.h>
#include <string.h>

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
#define OUTLIER_ABOVE 4
#define FORGET_BELOW 3

/* Per chunk: how a tone's amplitude and its change may wander, relative to its power, and how old
 * measurements lose weight. */
#define AMPLITUDE_WANDER 1e-6
#define CHANGE_WANDER 1e-9
#define AGEING 1.002

/* The wave is made again once it is this many cycles a chunk off. */
#define STALE_WAVE_CYCLES 3e-4

/* A line fitted over unit time has this many times the variance in its slope as in its mean. */
#define SLOPE_VARIANCE 12

static double norm(sfl_cd value)
{
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

static double power_of(const sfl_tone *tone)
{
    return norm(tone->level[0].amplitude) + norm(tone->level[1].amplitude);
}

void sfl_tones_init(sfl_tones *tones, size_t chunk, sfl_arena *arena)
{
    *tones = (sfl_tones){
        .faint_dc.wave.samples = sfl_arena_split(arena, 1, chunk),
        .forecast = sfl_arena_split(arena, SFL_ANTENNAS, chunk + SFL_KERNEL_LANES),
    };
    sfl_survey_init(&tones->survey, chunk, arena);
    for (int t = 0; t < SFL_MAX_TONES; t++) {
        tones->tone[t].wave.samples = sfl_arena_split(arena, 1, chunk);
    }
    if (!arena->failed) {
        sfl_survey_tune(&tones->survey, &tones->faint_dc.wave, 0);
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
    tones->started = false;
    tones->forecasting = false;
}

/* Finding tones */

/* One chunk cannot tell apart frequencies within a bin, and two filters there would fight. */
static bool same_bin(const sfl_tones *tones, double a, double b)
{
    const double apart = fabs(a - b);
    return SFL_MIN(apart, 1 - apart) * (double)tones->survey.chunk < 1;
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
    if (tones->count == SFL_MAX_TONES ||
        !sfl_survey_find(&tones->survey, chunk, variances, &tone->wave)) {
        return NULL;
    }
    tone->frequency = tone->wave.frequency;
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        const sfl_cd amplitude =
            sfl_survey_measure(&tones->survey, &tone->wave, sfl_split_row(chunk, a));
        const double rest = variances[a] - norm(amplitude) / (double)tones->survey.chunk;
        const double variance = SFL_MAX(rest, variances[a] * FLT_EPSILON);
        tone->level[a] = (sfl_tone_level){
            .amplitude = amplitude,
            .variance = {.value = variance, .rate = SLOPE_VARIANCE * variance},
            .subtracted = norm(amplitude) > CERTAIN_ABOVE * variance,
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

static void correct(sfl_tone_level *level, sfl_cd measured, double variance, bool may_jump)
{
    const sfl_cd miss = level->subtracted ? measured : measured - level->amplitude;
    const double expected = level->variance.value + variance;
    const bool jumped = norm(miss) > CERTAIN_ABOVE * expected ||
                        creal(miss * conj(level->last_miss)) > SURPRISE_ABOVE * expected;
    if (jumped && may_jump) {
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

/* Returns the power that subtracting the tone added to the chunk: below 0 if it did any good. */
static double follow(sfl_tones *tones, sfl_tone *tone, sfl_split chunk, const double *variances)
{
    double added = 0;
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        sfl_tone_level *level = &tone->level[a];
        const sfl_cd left =
            sfl_survey_measure(&tones->survey, &tone->wave, sfl_split_row(chunk, a));
        added += level->subtracted ? norm(left) - norm(left + level->amplitude) : 0;
        correct(level, left, variances[a], tone != &tones->faint_dc);
    }
    return added;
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
        const double power = norm(level->amplitude);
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
    double added = follow(tones, &tones->faint_dc, chunk, variances);
    for (int t = tones->count - 1; t >= 0; t--) {
        added += follow(tones, &tones->tone[t], chunk, variances);
        if (has_faded(&tones->tone[t])) {
            forget(tones, t);
        }
    }
    const double variance = variances[0] + variances[1];
    if (added > variance * (double)tones->survey.chunk / 2) {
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
    if (tones->started) {
        learn_later_chunk(tones, chunk, variances);
    } else {
        learn_first_chunk(tones, chunk, variances);
    }
    if (tone_at(tones, 0) >= 0) {
        forget_dc(tones);
    }
    tones->forecasting = false;
    forecast(tones, &tones->faint_dc);
    for (int t = 0; t < tones->count; t++) {
        forecast(tones, &tones->tone[t]);
    }
}
