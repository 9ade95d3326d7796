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

/* For a function whose callers pass constant sizes, so that its loops unroll into registers. */
#define SFL_UNROLLED static inline __attribute__((always_inline))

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

/* For qsort, on doubles. */
static inline int sfl_ascending(const void *a, const void *b)
{
    const double left = *(const double *)a;
    const double right = *(const double *)b;
    return (left > right) - (left < right);
}

#endif
