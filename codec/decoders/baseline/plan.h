/* A baseline's likelihood, arranged for an exact search.
 *
 * The low half of an index picks the first half of the symbols and the high half the rest. With a
 * and b their real coordinates, the log-likelihood is
 *
 *     (l_a . a - a Q_aa a) + (l_b . b - b Q_bb b) - 2 a Q_ab b
 *
 * Every entry of l and Q is a short sum over the planes of the observation.
 */
#ifndef SFL_CODEC_DECODERS_BASELINE_PLAN_H
#define SFL_CODEC_DECODERS_BASELINE_PLAN_H

#include "codec/construction/baseline.h"
#include "codec/decoder.h"

#define SFL_HALF_MAX_POINTS 16
#define SFL_HALF_MAX_DIMENSIONS 4
#define SFL_BASELINE_MAX_DIMENSIONS (2 * SFL_HALF_MAX_DIMENSIONS)

/* There are at most 4 subcarriers, each with 4 planes of z and 4 of G. */
#define SFL_SUM_MAX_TERMS 16

typedef struct {
    int terms;
    int plane[SFL_SUM_MAX_TERMS]; /* counted through all subcarriers */
    float factor[SFL_SUM_MAX_TERMS];
} sfl_plane_sum;

typedef struct {
    int half_bits, half_dimensions;
    float points[SFL_HALF_MAX_POINTS][SFL_HALF_MAX_DIMENSIONS]; /* either half's, by label */
    sfl_plane_sum l[SFL_BASELINE_MAX_DIMENSIONS];
    /* The factor of the product of coordinates d and e <= d: -Q_dd, or -2 Q_de. */
    sfl_plane_sum product[SFL_BASELINE_MAX_DIMENSIONS][SFL_BASELINE_MAX_DIMENSIONS];
} sfl_baseline_plan;

void sfl_baseline_plan_init(sfl_baseline_plan *plan, const sfl_code *code);

#endif
