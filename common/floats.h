/* Vectors of WIDTH floats, for kernels that are written once and compiled for each instruction set.
 * The including file sets WIDTH: 4 for any processor, 8 for AVX2, 16 for AVX-512. Arithmetic and
 * comparison work on them as on scalars. Any comparison with NaN is false. */
#ifndef SFL_COMMON_FLOATS_H
#define SFL_COMMON_FLOATS_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#if WIDTH > 4
#include <immintrin.h>
#endif

typedef float floats __attribute__((vector_size(WIDTH * sizeof(float))));
/* What a comparison gives: all ones where it holds. */
typedef int32_t ints __attribute__((vector_size(WIDTH * sizeof(float))));

static inline floats all(float value)
{
    return value - (floats){0};
}

static inline floats load(const float *from)
{
    floats value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline void store(float *to, floats value)
{
    memcpy(to, &value, sizeof value);
}

static inline floats choose(ints condition, floats yes, floats no)
{
    return (floats)((condition & (ints)yes) | (~condition & (ints)no));
}

/* first, first + 1, first + 2 and so on. */
static inline floats count_from(int first)
{
    static const float steps[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load(steps) + (float)first;
}

/* Each set defines the same five operations. `smaller` and `larger` give b if either is NaN;
 * `at_most` has a bit for each lane in which a <= b; `least` is over the lanes. */
#if WIDTH == 16

static inline floats smaller(floats a, floats b)
{
    return _mm512_min_ps(a, b);
}

static inline floats larger(floats a, floats b)
{
    return _mm512_max_ps(a, b);
}

static inline floats square_root(floats a)
{
    return _mm512_sqrt_ps(a);
}

static inline unsigned at_most(floats a, float b)
{
    return _mm512_cmp_ps_mask(a, all(b), _CMP_LE_OQ);
}

static inline float least(floats a)
{
    return _mm512_reduce_min_ps(a);
}

#elif WIDTH == 8

static inline floats smaller(floats a, floats b)
{
    return _mm256_min_ps(a, b);
}

static inline floats larger(floats a, floats b)
{
    return _mm256_max_ps(a, b);
}

static inline floats square_root(floats a)
{
    return _mm256_sqrt_ps(a);
}

static inline unsigned at_most(floats a, float b)
{
    return (unsigned)_mm256_movemask_ps(_mm256_cmp_ps(a, all(b), _CMP_LE_OQ));
}

static inline float least(floats a)
{
    a = smaller(a, _mm256_permute2f128_ps(a, a, 1));
    a = smaller(a, _mm256_permute_ps(a, _MM_SHUFFLE(1, 0, 3, 2)));
    return smaller(a, _mm256_permute_ps(a, _MM_SHUFFLE(2, 3, 0, 1)))[0];
}

#else

static inline floats smaller(floats a, floats b)
{
    return choose(a < b, a, b);
}

static inline floats larger(floats a, floats b)
{
    return choose(a > b, a, b);
}

static inline floats square_root(floats a)
{
    return (floats){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}

static inline unsigned at_most(floats a, float b)
{
    const ints bits = (a <= b) & (ints){1, 2, 4, 8};
    return (unsigned)(bits[0] | bits[1] | bits[2] | bits[3]);
}

static inline float least(floats a)
{
    a = smaller(a, (floats){a[2], a[3], a[0], a[1]});
    return a[0] < a[1] ? a[0] : a[1];
}

#endif

/* The nearest whole number, for |a| < 2^22: adding this leaves no bits for a fraction. */
static inline floats nearest(floats a)
{
    const float shift = 0x1.8p23F;
    const floats shifted = a + shift;
    return shifted - shift;
}

#endif
