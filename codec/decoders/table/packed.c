#include "codec/decoders/table/packed.h"

#include <stdlib.h>

/* Two products of a feature and a weight must fit 16 bits. */
#define LARGEST_WEIGHT 63

/* The points of one block, a lane each, so that the loops over lanes vectorise. */
typedef struct {
    float linear[SFL_MAX_LINEAR][SFL_LANES];
    float quadratic[SFL_MAX_QUADRATIC][SFL_LANES];
} block_features;

static void gather_linear(block_features *block, const sfl_code_info *info, const sfl_cf *points,
                          const uint32_t *order)
{
    const size_t entries = (size_t)info->T * info->nt;
    for (int lane = 0; lane < SFL_LANES; lane++) {
        for (size_t n = 0; n < entries; n++) {
            const sfl_cf x = order[lane] == SFL_EMPTY_SLOT ? 0 : points[order[lane] * entries + n];
            block->linear[2 * n][lane] = crealf(x);
            block->linear[2 * n + 1][lane] = cimagf(x);
        }
    }
}

static void derive_quadratic(block_features *block, int T, int nt)
{
    float(*feature)[SFL_LANES] = block->quadratic;
    for (int t = 0; t < T; t++) {
        float(*x)[SFL_LANES] = &block->linear[2 * t * nt];
        for (int j = 0; j < 2 * nt; j += 2, feature++) {
            for (int n = 0; n < SFL_LANES; n++) {
                feature[0][n] = x[j][n] * x[j][n] + x[j + 1][n] * x[j + 1][n] - 1 / (float)T;
            }
        }
        for (int i = 0; i < 2 * nt; i += 2) {
            for (int j = i + 2; j < 2 * nt; j += 2, feature += 2) {
                for (int n = 0; n < SFL_LANES; n++) {
                    feature[0][n] = 2 * (x[i][n] * x[j][n] + x[i + 1][n] * x[j + 1][n]);
                    feature[1][n] = 2 * (x[i][n] * x[j + 1][n] - x[i + 1][n] * x[j][n]);
                }
            }
        }
    }
}

static void pack_block(sfl_packed_part *part, size_t block, float (*features)[SFL_LANES])
{
    float energy[SFL_LANES] = {0};
    float rounding[SFL_LANES] = {0};
    for (int f = 0; f < part->features; f++) {
        uint32_t *group =
            part->blocks + (block * part->groups + f / SFL_GROUP_FEATURES) * SFL_LANES;
        const int shift = 8 * (f % SFL_GROUP_FEATURES);
        for (int lane = 0; lane < SFL_LANES; lane++) {
            const float level = SFL_FEATURE_ZERO + SFL_FEATURE_ONE * features[f][lane];
            const int32_t byte = (int32_t)(level + 0.5F);
            group[lane] |= (uint32_t)byte << shift;
            energy[lane] += features[f][lane] * features[f][lane];
            rounding[lane] += (level - (float)byte) * (level - (float)byte);
        }
    }
    for (int lane = 0; lane < SFL_LANES; lane++) {
        part->longest = SFL_MAX(part->longest, sqrtf(energy[lane]));
        part->worst_rounding =
            SFL_MAX(part->worst_rounding, sqrtf(rounding[lane]) / SFL_FEATURE_ONE);
    }
}

static sfl_packed_part empty_part(int features, size_t blocks)
{
    const int groups = (features + SFL_GROUP_FEATURES - 1) / SFL_GROUP_FEATURES;
    return (sfl_packed_part){
        .features = features,
        .groups = groups,
        .blocks = sfl_alloc(blocks * groups * SFL_LANES, sizeof(uint32_t)),
    };
}

/* The largest weight for which, by the Cauchy-Schwarz inequality, every score fits a key. */
static float weight_limit(const sfl_packed *packed, int nt)
{
    const float features = (float)(packed->linear.features + packed->quadratic.features);
    /* The linear features have squared norm nt, and the quadratic ones at most 2 nt. */
    const float longest = SFL_FEATURE_ONE * sqrtf(3 * (float)nt) + sqrtf(features) / 2;
    return SFL_MIN(SFL_KEY_ZERO / (longest * sqrtf(features)) - 1, LARGEST_WEIGHT);
}

bool sfl_packed_init(sfl_packed *packed, const sfl_code_info *info, const sfl_cf *points,
                     const uint32_t *order, size_t blocks)
{
    packed->linear = empty_part(info->T * 2 * info->nt, blocks);
    packed->quadratic = empty_part(info->T * info->nt * info->nt, blocks);
    block_features *features = malloc(sizeof *features);
    const bool allocated = packed->linear.blocks && packed->quadratic.blocks && features;
    for (size_t block = 0; allocated && block < blocks; block++) {
        gather_linear(features, info, points, order + block * SFL_LANES);
        derive_quadratic(features, info->T, info->nt);
        pack_block(&packed->linear, block, features->linear);
        pack_block(&packed->quadratic, block, features->quadratic);
    }
    free(features);
    packed->weight_limit = weight_limit(packed, info->nt);
    return allocated;
}

void sfl_packed_free(sfl_packed *packed)
{
    free(packed->linear.blocks);
    free(packed->quadratic.blocks);
    *packed = (sfl_packed){0};
}
