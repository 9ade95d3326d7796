#include "common/gaussian_body.h"

void sfl_gaussians_avx2(sfl_random *random, size_t count, float *restrict re, float *restrict im)
{
    draw_gaussians(random, count, re, im);
}
