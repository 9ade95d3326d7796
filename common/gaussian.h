/* Gaussian noise in bulk. */
#ifndef SFL_COMMON_GAUSSIAN_H
#define SFL_COMMON_GAUSSIAN_H

#include <stddef.h>

#include "common/random.h"

#define SFL_GAUSSIAN_LANES 16

/* Draws `count` circular complex Gaussians of unit power, each from one step of `random`, so the
 * values do not depend on how a run is cut into calls. The tail is true out to a power of 27, a
 * chance of 10^-12. Both arrays are written up to a multiple of SFL_GAUSSIAN_LANES.
 * Choose one with SFL_PICK_KERNEL(sfl_gaussians). */
typedef void sfl_gaussian_kernel(sfl_random *random, size_t count, float *restrict re,
                                 float *restrict im);

sfl_gaussian_kernel sfl_gaussians_plain, sfl_gaussians_avx2, sfl_gaussians_avx512;

#endif
