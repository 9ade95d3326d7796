/* Codewords, or centres of cells, as 8-bit features (see weights.h) laid out for scanning.
 *
 * Four features make a 32-bit group. A block holds SFL_LANES slots, group by group, so that one
 * vector instruction multiplies four features of sixteen points.
 *
 * The columns of a point are orthonormal, so the mean of G_t over the rows adds the same to every
 * score. The quadratic features and weights are therefore kept less their mean over the rows. In
 * the paper's channel those weights are then zero, and a scan skips half of its work. */
#ifndef SFL_CODEC_DECODERS_TABLE_PACKED_H
#define SFL_CODEC_DECODERS_TABLE_PACKED_H

#include "codec/decoders/table/weights.h"

#define SFL_GROUP_FEATURES 4

/* Features lie within +-1, and are stored as SFL_FEATURE_ZERO + SFL_FEATURE_ONE * feature. */
#define SFL_FEATURE_ZERO 128
#define SFL_FEATURE_ONE 127

/* Marks a slot that only pads its block. */
#define SFL_EMPTY_SLOT UINT32_MAX

/* The linear or the quadratic features. */
typedef struct {
    int features, groups;
    uint32_t *blocks;     /* [block][groups][SFL_LANES] */
    float longest;        /* the largest norm of a point's features */
    float worst_rounding; /* the largest norm of their rounding errors */
} sfl_packed_part;

typedef struct {
    sfl_packed_part linear, quadratic;
    float weight_limit; /* the largest rounded weight that cannot overflow a key */
} sfl_packed;

/* Consecutive slots, at most SFL_SPAN_SLOTS. Empty ones pad its last block. */
typedef struct {
    uint32_t first; /* a multiple of SFL_LANES */
    uint32_t slots;
} sfl_slot_span;

static inline uint32_t sfl_span_blocks(sfl_slot_span span)
{
    return (span.slots + SFL_LANES - 1) / SFL_LANES;
}

/* A rounded score above the slot's place in its span. Keys sort as scores do, and never tie. */
typedef uint32_t sfl_key;
#define SFL_SLOT_BITS 12
#define SFL_SPAN_SLOTS (1U << SFL_SLOT_BITS)
#define SFL_KEY_ZERO (1 << (31 - SFL_SLOT_BITS)) /* added to a score to make it positive */
#define SFL_NO_KEY 0U

static inline uint32_t sfl_key_place(sfl_key key)
{
    return key % SFL_SPAN_SLOTS;
}

/* Up to this unevenness the quadratic weights are not scanned, and count as slack. */
#define SFL_NEGLIGIBLE_UNEVENNESS 0.03F

/* Weights rounded to signed bytes, one codeword in each lane. */
typedef struct {
    alignas(SFL_ALIGNMENT) float unit[SFL_LANES]; /* the worth of one step of a rounded score */
    float offset[SFL_LANES];                      /* what the mean of G adds */
    float slack[SFL_LANES];                       /* a rounded score is never off by more */
    uint32_t start[SFL_LANES];   /* what a sum starts from: cancels SFL_FEATURE_ZERO */
    float unevenness[SFL_LANES]; /* the range of the quadratic scores over that of the linear */
    uint32_t linear[SFL_MAX_LINEAR / SFL_GROUP_FEATURES][SFL_LANES];
    uint32_t quadratic[SFL_MAX_QUADRATIC / SFL_GROUP_FEATURES][SFL_LANES];
    float centred[SFL_MAX_QUADRATIC][SFL_LANES]; /* the quadratic weights before rounding */
} sfl_query;

static inline bool sfl_query_is_uneven(const sfl_query *query, int lane)
{
    return query->unevenness[lane] > SFL_NEGLIGIBLE_UNEVENNESS;
}

static inline float sfl_key_score(const sfl_query *query, int lane, sfl_key key)
{
    return query->offset[lane] +
           query->unit[lane] * (float)((int32_t)(key >> SFL_SLOT_BITS) - SFL_KEY_ZERO);
}

static inline bool sfl_key_may_beat(const sfl_query *query, int lane, sfl_key key, float score)
{
    return key != SFL_NO_KEY && sfl_key_score(query, lane, key) + query->slack[lane] > score;
}

/* Slot s gets point order[s] of `points`, [point][T][nt]. False if there is no memory. */
bool sfl_packed_init(sfl_packed *packed, const sfl_code_info *info, const sfl_cf *points,
                     const uint32_t *order, size_t blocks);
void sfl_packed_free(sfl_packed *packed);

#endif
