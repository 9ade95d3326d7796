/* Real and complex vectors as wide as the instruction set that the file is compiled for. They are
 * the compiler's own vector types, so the plain build runs on any processor. */
#ifndef SFL_PHY_KERNELS_VECTOR_H
#define SFL_PHY_KERNELS_VECTOR_H

#include <string.h>

#include "phy/kernels/kernels.h"

#if defined(__AVX512F__)
#include <immintrin.h>
#define WIDTH 16
#elif defined(__AVX2__)
#define WIDTH 8
#else
#define WIDTH 4
#endif

typedef float vec __attribute__((vector_size(WIDTH * sizeof(float))));
typedef float vec4 __attribute__((vector_size(4 * sizeof(float))));

typedef struct {
    vec re, im;
} cvec;

static inline vec load(const float *from)
{
    vec value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline void store(float *to, vec value)
{
    memcpy(to, &value, sizeof value);
}

static inline vec splat(float value)
{
    return value - (vec){0};
}

static inline float total(vec value)
{
    vec4 quads[WIDTH / 4];
    memcpy(quads, &value, sizeof value);
    vec4 sum = quads[0];
    for (int i = 1; i < WIDTH / 4; i++) {
        sum += quads[i];
    }
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

static inline cvec cload(sfl_split rows, size_t row, size_t column)
{
    const float *re = sfl_split_row(rows, row).re + column;
    return (cvec){load(re), load(re + rows.stride)};
}

static inline void cstore(sfl_split rows, size_t row, size_t column, cvec value)
{
    float *re = sfl_split_row(rows, row).re + column;
    store(re, value.re);
    store(re + rows.stride, value.im);
}

static inline cvec csplat(sfl_cf value)
{
    return (cvec){splat(crealf(value)), splat(cimagf(value))};
}

static inline sfl_cf ctotal(cvec value)
{
    return CMPLXF(total(value.re), total(value.im));
}

static inline cvec scaled(cvec a, vec factor)
{
    return (cvec){a.re * factor, a.im * factor};
}

static inline vec power(cvec a)
{
    return a.re * a.re + a.im * a.im;
}

/* a b */
static inline cvec times(cvec a, cvec b)
{
    return (cvec){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* a b' */
static inline cvec times_conj(cvec a, cvec b)
{
    return (cvec){a.re * b.re + a.im * b.im, a.im * b.re - a.re * b.im};
}

/* sum + a b */
static inline cvec add_times(cvec sum, cvec a, cvec b)
{
    return (cvec){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

/* sum + a b' */
static inline cvec add_times_conj(cvec sum, cvec a, cvec b)
{
    return (cvec){sum.re + a.re * b.re + a.im * b.im, sum.im + a.im * b.re - a.re * b.im};
}

#endif
