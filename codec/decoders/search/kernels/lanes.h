/* Vectors of floats, as wide as the instruction set of the including file allows. Arithmetic and
 * comparison work on them as on scalars. Any comparison with NaN is false. */
#ifndef SFL_CODEC_DECODERS_SEARCH_KERNELS_LANES_H
#define SFL_CODEC_DECODERS_SEARCH_KERNELS_LANES_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#ifndef WIDTH
#define WIDTH 4
#endif

#if WIDTH > 4
#include <immintrin.h>
#endif

typedef float lanes __attribute__((vector_size(WIDTH * sizeof(float))));
/* What a comparison gives: all ones where it holds. */
typedef int32_t lane_mask __attribute__((vector_size(WIDTH * sizeof(float))));

static inline lanes splat(float value)
{
    return value - (lanes){0};
}

static inline lanes load(const float *from)
{
    lanes value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline void store(float *to, lanes value)
{
    memcpy(to, &value, sizeof value);
}

static inline lanes choose(lane_mask condition, lanes yes, lanes no)
{
    return (lanes)((condition & (lane_mask)yes) | (~condition & (lane_mask)no));
}

/* first, first + 1, first + 2 and so on. */
static inline lanes count_from(int first)
{
    static const float steps[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load(steps) + (float)first;
}

/* Each set defines the same six operations. `lesser` and `greater` give b if either is NaN;
 * `at_most` has a bit for each lane in which a <= b; `least` is over the lanes. */
#if WIDTH == 16

static inline lanes lesser(lanes a, lanes b)
{
    return _mm512_min_ps(a, b);
}

static inline lanes greater(lanes a, lanes b)
{
    return _mm512_max_ps(a, b);
}

static inline lanes square_root(lanes a)
{
    return _mm512_sqrt_ps(a);
}

static inline unsigned at_most(lanes a, float b)
{
    return _mm512_cmp_ps_mask(a, splat(b), _CMP_LE_OQ);
}

static inline float least(lanes a)
{
    return _mm512_reduce_min_ps(a);
}

#elif WIDTH == 8

static inline lanes lesser(lanes a, lanes b)
{
    return _mm256_min_ps(a, b);
}

static inline lanes greater(lanes a, lanes b)
{
    return _mm256_max_ps(a, b);
}

static inline lanes square_root(lanes a)
{
    return _mm256_sqrt_ps(a);
}

static inline unsigned at_most(lanes a, float b)
{
    return (unsigned)_mm256_movemask_ps(_mm256_cmp_ps(a, splat(b), _CMP_LE_OQ));
}

static inline float least(lanes a)
{
    a = lesser(a, _mm256_permute2f128_ps(a, a, 1));
    a = lesser(a, _mm256_permute_ps(a, _MM_SHUFFLE(1, 0, 3, 2)));
    return lesser(a, _mm256_permute_ps(a, _MM_SHUFFLE(2, 3, 0, 1)))[0];
}

#else

static inline lanes lesser(lanes a, lanes b)
{
    return choose(a < b, a, b);
}

static inline lanes greater(lanes a, lanes b)
{
    return choose(a > b, a, b);
}

static inline lanes square_root(lanes a)
{
    return (lanes){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}

static inline unsigned at_most(lanes a, float b)
{
    const lane_mask bits = (a <= b) & (lane_mask){1, 2, 4, 8};
    return (unsigned)(bits[0] | bits[1] | bits[2] | bits[3]);
}

static inline float least(lanes a)
{
    a = lesser(a, (lanes){a[2], a[3], a[0], a[1]});
    return a[0] < a[1] ? a[0] : a[1];
}

#endif

/* The nearest whole number, for |a| < 2^22: adding this leaves no bits for a fraction. */
static inline lanes nearest(lanes a)
{
    const float shift = 0x1.8p23F;
    const lanes shifted = a + shift;
    return shifted - shift;
}

#endif
