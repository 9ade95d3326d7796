/* The kernels that work on runs of samples. kernels.h says what each one does. Those that touch
 * interleaved samples are scalar loops, which the compiler vectorises with its own shuffles. */
#ifndef SFL_PHY_KERNELS_SAMPLES_H
#define SFL_PHY_KERNELS_SAMPLES_H

#include <float.h>

#include "common/fast_math.h"
#include "common/memory.h"
#include "phy/kernels/vector.h"

static inline float usable(float part)
{
    return fabsf(part) < SFL_LARGEST_SAMPLE ? part : 0;
}

static void split(const sfl_cf *in, float sign, size_t count, sfl_split out)
{
    const float *restrict parts = (const float *)in;
    float *restrict re = out.re;
    float *restrict im = out.re + out.stride;
    for (size_t i = 0; i < count; i++) {
        re[i] = usable(parts[2 * i]);
        im[i] = usable(parts[2 * i + 1]) * sign;
    }
}

static void mix(sfl_split a, sfl_split b, size_t count, sfl_cf *restrict out)
{
    float *restrict parts = (float *)out;
    for (size_t i = 0; i < count; i++) {
        const float a_im = a.re[a.stride + i];
        const float b_im = b.re[b.stride + i];
        const float re = a.re[i] * b.re[i] - a_im * b_im;
        const float im = a.re[i] * b_im + a_im * b.re[i];
        parts[2 * i] = re;
        parts[2 * i + 1] = im;
    }
}

static void unmix(const sfl_cf *a, sfl_split b, sfl_cf scale, size_t count, sfl_split out)
{
    const cvec factor = csplat(scale);
    for (size_t i = 0; i < count; i += WIDTH) {
        const float *parts = (const float *)(a + i);
        float re[WIDTH];
        float im[WIDTH];
        for (size_t lane = 0; lane < WIDTH; lane++) {
            re[lane] = parts[2 * lane];
            im[lane] = parts[2 * lane + 1];
        }
        const cvec value = {load(re), load(im)};
        cstore(out, 0, i, times(factor, times_conj(value, cload(b, 0, i))));
    }
}

static int limit(const sfl_cf *restrict in, float scale, size_t count, sfl_cf *restrict out)
{
    const float *from = (const float *)in;
    float *to = (float *)out;
    int any = 0;
    for (size_t i = 0; i < 2 * count; i++) {
        to[i] = scale * from[i];
        any |= fabsf(to[i]) > 1;
    }
    int clipped = 0;
    for (size_t i = 0; any && i < count; i++) {
        clipped += fabsf(to[2 * i]) > 1 || fabsf(to[2 * i + 1]) > 1;
        to[2 * i] = fminf(fmaxf(to[2 * i], -1), 1);
        to[2 * i + 1] = fminf(fmaxf(to[2 * i + 1], -1), 1);
    }
    return clipped;
}

static void phasors(const float *restrict position, float cycles, size_t count, sfl_split out)
{
    float *restrict re = out.re;
    float *restrict im = out.re + out.stride;
    for (size_t i = 0; i < sfl_round_up(count, WIDTH); i++) {
        const float turns = position[i] * cycles;
        const float fraction = turns - (float)(int32_t)turns;
        sfl_fast_sincos(2 * (uint32_t)(int32_t)(fraction * 0x1p31f), &im[i], &re[i]);
    }
}

static void multiply(sfl_split a, size_t rows, sfl_split b, size_t count, sfl_split out)
{
    for (size_t i = 0; i < count; i += WIDTH) {
        const cvec factor = cload(b, 0, i);
        for (size_t row = 0; row < rows; row++) {
            cstore(out, row, i, times(cload(a, row, i), factor));
        }
    }
}

static void add_scaled(sfl_split a, sfl_cf scale, size_t count, sfl_split out)
{
    const cvec factor = csplat(scale);
    for (size_t i = 0; i < count; i += WIDTH) {
        cstore(out, 0, i, add_times(cload(out, 0, i), cload(a, 0, i), factor));
    }
}

static void add_power(const sfl_cf *restrict in, float scale, size_t count, float *restrict out)
{
    const float *parts = (const float *)in;
    for (size_t i = 0; i < count; i++) {
        out[i] += scale * (parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1]);
    }
}

static sfl_cf dot(sfl_split a, sfl_split b, size_t count)
{
    cvec sum = {{0}, {0}};
    for (size_t i = 0; i < count; i += WIDTH) {
        const cvec term = times_conj(cload(a, 0, i), cload(b, 0, i));
        sum.re += term.re;
        sum.im += term.im;
    }
    return ctotal(sum);
}

/* Notes a hop's energy, and gives the largest of those that its products reach. Dividing by that
 * keeps the edge of a strong burst from looking like a correlation. */
static inline float reached_energy(float earlier[SFL_HOPS_REACHED], float energy)
{
    float largest = energy;
    for (int hop = 0; hop < SFL_HOPS_REACHED; hop++) {
        const float older = earlier[hop];
        largest = SFL_MAX(largest, older);
        earlier[hop] = energy;
        energy = older;
    }
    return largest;
}

static inline void correlate_antenna(sfl_split samples, size_t period,
                                     float earlier[SFL_HOPS_REACHED], cvec sums[SFL_LAGS])
{
    cvec products[SFL_LAGS] = {{{0}, {0}}};
    vec energy = {0};
    for (size_t i = 0; i < SFL_HOP_PERIODS * period; i += WIDTH) {
        const cvec now = cload(samples, 0, i);
        energy += power(now);
        for (int lag = 0; lag < SFL_LAGS; lag++) {
            const sfl_split before = {samples.re - SFL_LAG_PERIODS(lag) * period, samples.stride};
            products[lag] = add_times_conj(products[lag], now, cload(before, 0, i));
        }
    }
    const float scale = 1 / (reached_energy(earlier, total(energy)) + FLT_MIN);
    for (int lag = 0; lag < SFL_LAGS; lag++) {
        sums[lag].re += scale * products[lag].re;
        sums[lag].im += scale * products[lag].im;
    }
}

static void correlate(sfl_split samples, size_t period, size_t count, sfl_hop_memory *memory,
                      sfl_hop *hops)
{
    sfl_hop_memory recent = *memory;
    for (size_t hop = 0; hop < count; hop++) {
        const sfl_split from = sfl_split_from(samples, hop * SFL_HOP_PERIODS * period);
        cvec sums[SFL_LAGS] = {{{0}, {0}}};
        for (int a = 0; a < SFL_ANTENNAS; a++) {
            correlate_antenna(sfl_split_row(from, a), period, recent.energy[a], sums);
        }
        for (int lag = 0; lag < SFL_LAGS; lag++) {
            hops[hop].lag[lag] = ctotal(sums[lag]);
        }
    }
    *memory = recent;
}

#endif
