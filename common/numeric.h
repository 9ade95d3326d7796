/* Complex numbers, decibels and limits. */
#ifndef SFL_COMMON_NUMERIC_H
#define SFL_COMMON_NUMERIC_H

#include <complex.h>
#include <math.h>

typedef float complex sfl_cf;
typedef double complex sfl_cd;

/* glibc defines these for GCC only. */
#ifndef CMPLXF
#define CMPLXF(re, im) __builtin_complex((float)(re), (float)(im))
#define CMPLX(re, im) __builtin_complex((double)(re), (double)(im))
#endif

#define SFL_MIN(a, b) ((a) < (b) ? (a) : (b))
#define SFL_MAX(a, b) ((a) > (b) ? (a) : (b))

static inline float sfl_power(sfl_cf value)
{
    return crealf(value) * crealf(value) + cimagf(value) * cimagf(value);
}

/* exp(2 pi i cycles) */
static inline sfl_cd sfl_phasor(double cycles)
{
    return CMPLX(cos(2 * M_PI * cycles), sin(2 * M_PI * cycles));
}

static inline double sfl_to_db(double power_ratio)
{
    return 10 * log10(power_ratio);
}

static inline double sfl_from_db(double db)
{
    return pow(10, db / 10);
}

#endif
