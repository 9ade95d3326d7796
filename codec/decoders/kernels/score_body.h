/* The log-likelihood of one codeword in floating point. It is scalar, and is here so that it is
 * compiled with fused multiply-adds where there are some. */
#ifndef SFL_CODEC_DECODERS_KERNELS_SCORE_BODY_H
#define SFL_CODEC_DECODERS_KERNELS_SCORE_BODY_H

#include "codec/decoders/kernels/lanes.h"
#include "codec/decoders/table/packed.h"

/* `x` is one row as Re x_0, Im x_0, Re x_1 and so on. Weights are SFL_LANES apart. */
SFL_UNROLLED float score_row(const float *linear, const float *quadratic, const float *x, int nt)
{
    float own = 0;
    float cross = 0;
    for (int j = 0; j < 2 * nt; j += 2, linear += 2 * SFL_LANES, quadratic += SFL_LANES) {
        own += x[j] * (linear[0] + x[j] * quadratic[0]) +
               x[j + 1] * (linear[SFL_LANES] + x[j + 1] * quadratic[0]);
    }
    for (int i = 0; i < 2 * nt; i += 2) {
        for (int j = i + 2; j < 2 * nt; j += 2, quadratic += 2 * SFL_LANES) {
            cross += (x[i] * x[j] + x[i + 1] * x[j + 1]) * quadratic[0] +
                     (x[i] * x[j + 1] - x[i + 1] * x[j]) * quadratic[SFL_LANES];
        }
    }
    return own + 2 * cross;
}

SFL_UNROLLED float score_shape(const sfl_weights *weights, int lane, const float *x, int T, int nt)
{
    float total = 0;
#pragma GCC unroll 4
    for (int t = 0; t < T; t++) {
        total += score_row(&weights->linear[t * 2 * nt][lane],
                           &weights->quadratic[t * nt * nt][lane], x + t * 2 * nt, nt);
    }
    return total;
}

APART float score_any_shape(const sfl_weights *weights, int lane, const float *x)
{
    return score_shape(weights, lane, x, weights->T, weights->nt);
}

static float score_rows(const sfl_weights *weights, int lane, const sfl_cf *rows)
{
    if (weights->T == NAMED_T && weights->nt == NAMED_NT) {
        return score_shape(weights, lane, (const float *)rows, NAMED_T, NAMED_NT);
    }
    return score_any_shape(weights, lane, (const float *)rows);
}

SFL_UNROLLED void unpack(const sfl_packed *points, uint32_t slot, int groups, float *x)
{
    typedef int32_t group_ints __attribute__((vector_size(4 * SFL_GROUP_FEATURES)));
    typedef float group_floats __attribute__((vector_size(4 * SFL_GROUP_FEATURES)));
    const uint32_t *block = points->linear.blocks + (size_t)slot / SFL_LANES * groups * SFL_LANES;
    for (int group = 0; group < groups; group++) {
        const int32_t bytes = (int32_t)block[group * SFL_LANES + slot % SFL_LANES];
        const group_ints levels =
            ((group_ints){bytes, bytes, bytes, bytes} >> (group_ints){0, 8, 16, 24}) & 0xff;
        const group_floats features =
            __builtin_convertvector(levels - SFL_FEATURE_ZERO, group_floats) *
            (1.0F / SFL_FEATURE_ONE);
        memcpy(x + group * SFL_GROUP_FEATURES, &features, sizeof features);
    }
}

static float score_slot(const sfl_weights *weights, int lane, const sfl_packed *points,
                        uint32_t slot)
{
    float x[SFL_MAX_LINEAR];
    if (points->linear.groups == NAMED_GROUPS) {
        unpack(points, slot, NAMED_GROUPS, x);
    } else {
        unpack(points, slot, points->linear.groups, x);
    }
    return score_rows(weights, lane, (const sfl_cf *)x);
}

#endif
