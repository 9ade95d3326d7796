/* The likelihood as an inner product.
 *
 * The sum over t of 2 Re(x_t z_t') - x_t G_t x_t' is linear in these features of a codeword:
 *
 *     linear     [T][2 nt]   Re x_j and Im x_j                             weights 2 z
 *     quadratic  [T][nt^2]   |x_j|^2 - 1/T, then 2 Re and 2 Im of          weights mean(G) - G_t
 *                            conj(x_i) x_j for each i < j
 *
 * The columns of x are orthonormal, so the mean of G over the rows only adds a constant. In the
 * paper's channel every G_t is that mean, and the quadratic weights are zero.
 */
#ifndef SFL_CODEC_DECODERS_TABLE_WEIGHTS_H
#define SFL_CODEC_DECODERS_TABLE_WEIGHTS_H

#include <stdalign.h>

#include "codec/code.h"
#include "codec/observation.h"
#include "common/memory.h"

#define SFL_MAX_LINEAR (SFL_MAX_K * 2 * SFL_MAX_NT)
#define SFL_MAX_QUADRATIC (SFL_MAX_K * SFL_MAX_NT * SFL_MAX_NT)

/* Of SFL_LANES received codewords, one in each lane. Always finite. A score is the inner product
 * alone: the log-likelihood plus the trace of mean(G). */
typedef struct {
    int T, nt;
    alignas(SFL_ALIGNMENT) float mean_G[SFL_MAX_NT * SFL_MAX_NT][SFL_LANES];
    float linear[SFL_MAX_LINEAR][SFL_LANES];
    float quadratic[SFL_MAX_QUADRATIC][SFL_LANES];
} sfl_weights;

/* The codewords of a cell, taken as a Gaussian cloud about a centre m with orthonormal columns. */
typedef struct {
    float shrink;   /* their mean is shrink * m */
    float variance; /* of each complex entry */
} sfl_cloud;

/* With s the variance, a codeword drawn from the cloud has the mean likelihood
 *
 *     exp(blurred score of m + centre_offset + peak - log_det)
 *
 * on the scale of the exact scores times `gain`. */
typedef struct {
    float gain[SFL_LANES];          /* 1, or less where the SNR is too high for single precision */
    float centre_offset[SFL_LANES]; /* makes the blurred score at most 0 */
    float peak[SFL_LANES];          /* no codeword scores more */
    float log_det[SFL_LANES];       /* the sum over t of log det(I + s G_t) */
} sfl_blur_totals;

#endif
