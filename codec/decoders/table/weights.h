/* The likelihood as an inner product.
 *
 * The sum over t of 2 Re(x_t z_t') - x_t G_t x_t' is linear in these features of a codeword:
 *
 *     linear     [T][2 nt]   Re x_j and Im x_j                                    weights 2 z_t
 *     quadratic  [T][nt^2]   |x_j|^2, then 2 Re and 2 Im of conj(x_i) x_j, i < j  weights -G_t
 */
#ifndef SFL_CODEC_DECODERS_TABLE_WEIGHTS_H
#define SFL_CODEC_DECODERS_TABLE_WEIGHTS_H

#include <stdalign.h>

#include "codec/code.h"
#include "codec/observation.h"
#include "common/memory.h"

#define SFL_MAX_LINEAR (SFL_MAX_K * 2 * SFL_MAX_NT)
#define SFL_MAX_QUADRATIC (SFL_MAX_K * SFL_MAX_NT * SFL_MAX_NT)

/* Of SFL_LANES received codewords, one in each lane. Always finite. */
typedef struct {
    int T, nt;
    bool linear_only; /* the quadratic weights count as zero */
    alignas(SFL_ALIGNMENT) float linear[SFL_MAX_LINEAR][SFL_LANES];
    float quadratic[SFL_MAX_QUADRATIC][SFL_LANES];
} sfl_weights;

/* Weights for a set of lanes that sfl_weights_set_word will fill. They must start as zeros. */
static inline void sfl_weights_for_words(sfl_weights *weights, const sfl_code_info *info)
{
    weights->T = info->T;
    weights->nt = info->nt;
    weights->linear_only = true;
}

/* Makes `rows` the best codeword of one lane; any other trails it by their squared distance. */
static inline void sfl_weights_set_word(sfl_weights *weights, int lane, const sfl_cf *rows)
{
    for (int n = 0; n < weights->T * weights->nt; n++) {
        weights->linear[2 * n][lane] = 2 * crealf(rows[n]);
        weights->linear[2 * n + 1][lane] = 2 * cimagf(rows[n]);
    }
}

/* The rows equalised as if each entry were Gaussian with variance s: e_t = s z_t (I + s G_t)^-1.
 *
 * Where the SNR is too high for single precision, z and G are first multiplied by `gain`, and the
 * other members describe that weaker observation. */
typedef struct {
    sfl_weights weights;       /* linear only, 2 e: a codeword x scores |e|^2 + nt - |x - e|^2 */
    float energy[SFL_LANES];   /* |e|^2 */
    float gain[SFL_LANES];     /* at most 1 */
    float peak[SFL_LANES];     /* no codeword has a higher log-likelihood */
    float log_det[SFL_LANES];  /* the sum over t of log det(I + s G_t) */
    float doubt[SFL_LANES];    /* the mean diagonal of (I + s G_t)^-1: 1 where nothing is known */
    float strength[SFL_LANES]; /* the mean trace of G_t, before the gain */
} sfl_estimate;

#endif
