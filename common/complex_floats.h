/* A complex number in each lane of the vectors of common/floats.h. */
#ifndef SFL_COMMON_COMPLEX_FLOATS_H
#define SFL_COMMON_COMPLEX_FLOATS_H

#include "common/floats.h"

typedef struct {
    floats re, im;
} complex_floats;

static inline complex_floats complex_all(float re, float im)
{
    return (complex_floats){all(re), all(im)};
}

static inline complex_floats conjugate(complex_floats a)
{
    return (complex_floats){a.re, -a.im};
}

static inline complex_floats scaled(complex_floats a, floats factor)
{
    return (complex_floats){a.re * factor, a.im * factor};
}

static inline floats power(complex_floats a)
{
    return a.re * a.re + a.im * a.im;
}

static inline complex_floats product(complex_floats a, complex_floats b)
{
    return (complex_floats){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline complex_floats plus_product(complex_floats sum, complex_floats a, complex_floats b)
{
    return (complex_floats){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

static inline complex_floats minus_product(complex_floats sum, complex_floats a, complex_floats b)
{
    return (complex_floats){sum.re - a.re * b.re + a.im * b.im, sum.im - a.re * b.im - a.im * b.re};
}

#endif
