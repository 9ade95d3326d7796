/* The kernels that work on rows of subcarriers. kernels.h says what each one does. */
#ifndef SFL_PHY_KERNELS_CHANNEL_H
#define SFL_PHY_KERNELS_CHANNEL_H

#include "phy/kernels/vector.h"

static void weigh(const float *restrict noise, float tolerance, const float *restrict mask,
                  size_t count, float *restrict weight)
{
    for (size_t i = 0; i < count; i++) {
        weight[i] = mask[i] * tolerance / SFL_MAX(noise[i], tolerance);
    }
}

static void match(sfl_split channel, const float *weight, float gain, sfl_split matched,
                  float *gram)
{
    const size_t stride = channel.stride;
    for (size_t i = 0; i < stride; i += WIDTH) {
        vec first_power = {0};
        vec second_power = {0};
        cvec cross = {{0}, {0}};
        for (size_t rx = 0; rx < SFL_ANTENNAS; rx++) {
            const vec factor = gain * load(weight + rx * stride + i);
            const cvec first = cload(channel, rx, i);
            const cvec second = cload(channel, SFL_ANTENNAS + rx, i);
            cstore(matched, rx, i, scaled(first, factor));
            cstore(matched, SFL_ANTENNAS + rx, i, scaled(second, factor));
            first_power += factor * power(first);
            second_power += factor * power(second);
            cross = add_times_conj(cross, scaled(first, factor), second);
        }
        store(gram + i, gain * first_power);
        store(gram + stride + i, gain * second_power);
        store(gram + 2 * stride + i, gain * cross.re);
        store(gram + 3 * stride + i, gain * cross.im);
    }
}

static void observe(sfl_split received, sfl_split matched, sfl_cf turn, sfl_split z)
{
    const cvec rotation = csplat(turn);
    for (size_t i = 0; i < received.stride; i += WIDTH) {
        const cvec y0 = times(cload(received, 0, i), rotation);
        const cvec y1 = times(cload(received, 1, i), rotation);
        for (size_t tx = 0; tx < SFL_ANTENNAS; tx++) {
            const cvec part = times_conj(y0, cload(matched, SFL_ANTENNAS * tx, i));
            cstore(z, tx, i, add_times_conj(part, y1, cload(matched, SFL_ANTENNAS * tx + 1, i)));
        }
    }
}

static sfl_cf expect(sfl_split cells, sfl_split channel, sfl_split received, const float *weight,
                     sfl_split expected)
{
    cvec sum = {{0}, {0}};
    for (size_t i = 0; i < cells.stride; i += WIDTH) {
        const cvec x0 = cload(cells, 0, i);
        const cvec x1 = cload(cells, 1, i);
        for (size_t rx = 0; rx < SFL_ANTENNAS; rx++) {
            const cvec part = times(x0, cload(channel, rx, i));
            const cvec both = add_times(part, x1, cload(channel, SFL_ANTENNAS + rx, i));
            const cvec y = scaled(cload(received, rx, i), load(weight + rx * cells.stride + i));
            cstore(expected, rx, i, both);
            sum = add_times_conj(sum, y, both);
        }
    }
    return ctotal(sum);
}

static void compare(sfl_split cells, sfl_split received, const sfl_cf *turns, sfl_split expected,
                    size_t symbols, sfl_split gradient, float *residual)
{
    const size_t stride = cells.stride;
    received.stride = expected.stride = gradient.stride = stride; /* so that offsets are shared */
    for (size_t i = 0; i < stride; i += WIDTH) {
        for (size_t rx = 0; rx < SFL_ANTENNAS; rx++) {
            cvec sums[SFL_ANTENNAS] = {{{0}, {0}}};
            vec unexplained = {0};
            for (size_t s = 0; s < symbols; s++) {
                const size_t row = s * SFL_ANTENNAS;
                const cvec opposite = scaled(cload(expected, row + rx, i), splat(-1));
                const cvec miss =
                    add_times(opposite, cload(received, row + rx, i), csplat(turns[s]));
                unexplained += power(miss);
                for (size_t tx = 0; tx < SFL_ANTENNAS; tx++) {
                    sums[tx] = add_times_conj(sums[tx], miss, cload(cells, row + tx, i));
                }
            }
            store(residual + rx * stride + i, unexplained);
            for (size_t tx = 0; tx < SFL_ANTENNAS; tx++) {
                cstore(gradient, SFL_ANTENNAS * tx + rx, i, sums[tx]);
            }
        }
    }
}

static void slope(sfl_split gradient, sfl_split channel, const float *frequency, float sums[2])
{
    vec moment = {0};
    vec inertia = {0};
    for (size_t i = 0; i < channel.stride; i += WIDTH) {
        for (size_t path = 0; path < SFL_PATHS; path++) {
            const cvec lever = scaled(cload(channel, path, i), load(frequency + i));
            moment += times_conj(cload(gradient, path, i), lever).im;
            inertia += power(lever);
        }
    }
    sums[0] = total(moment);
    sums[1] = total(inertia);
}

static void analyse(sfl_split channel, size_t width, const float *basis, size_t orders,
                    float *terms)
{
    for (size_t order = 0; order < orders; order += WIDTH) {
        vec sums[SFL_PATH_PARTS] = {{0}};
        for (size_t slot = 0; slot < width; slot++) {
            const vec shape = load(basis + slot * SFL_BASIS_SIZE + order);
            for (size_t part = 0; part < SFL_PATH_PARTS; part++) {
                sums[part] += shape * channel.re[part * channel.stride + slot];
            }
        }
        for (size_t part = 0; part < SFL_PATH_PARTS; part++) {
            store(terms + part * orders + order, sums[part]);
        }
    }
}

static void synthesise(const float *terms, const float *gains, size_t orders, size_t kept,
                       const float *basis, sfl_split channel)
{
    float shrunk[SFL_PATH_PARTS][SFL_BASIS_SIZE];
    for (size_t part = 0; part < SFL_PATH_PARTS; part++) {
        for (size_t order = 0; order < kept; order += WIDTH) {
            const size_t at = part * orders + order;
            store(&shrunk[part][order], load(terms + at) * load(gains + at));
        }
    }
    for (size_t slot = 0; slot < SFL_BASIS_SIZE; slot += WIDTH) {
        vec sums[SFL_PATH_PARTS] = {{0}};
        for (size_t order = 0; order < kept; order++) {
            const vec shape = load(basis + order * SFL_BASIS_SIZE + slot);
            for (size_t part = 0; part < SFL_PATH_PARTS; part++) {
                sums[part] += shape * shrunk[part][order];
            }
        }
        for (size_t part = 0; part < SFL_PATH_PARTS; part++) {
            store(channel.re + part * channel.stride + slot, sums[part]);
        }
    }
}

static float follow(const float *measured, const float *gains, sfl_follow_step step, size_t count,
                    float *values, float *rates)
{
    vec misfit = {0};
    for (size_t i = 0; i < count; i += WIDTH) {
        const vec rate = load(rates + i);
        const vec forecast = load(values + i) + step.elapsed * rate;
        const vec miss = load(measured + i) - forecast;
        const vec felt = miss * load(gains + i);
        misfit += felt * felt;
        store(values + i, forecast + step.value_gain * miss);
        store(rates + i, rate + step.rate_gain * miss);
    }
    return total(misfit);
}

#endif
