#include <immintrin.h>

#define WIDTH 8
#define KERNELS sfl_decoder_kernels_avx2
#include "codec/decoders/kernels/all_bodies.h"

static inline uints larger_uints(uints a, uints b)
{
    return (uints)_mm256_max_epu32((__m256i)a, (__m256i)b);
}

static inline uint32_t largest_lane(uints values)
{
    const __m128i upper = _mm256_extracti128_si256((__m256i)values, 1);
    __m128i largest = _mm_max_epu32(_mm256_castsi256_si128((__m256i)values), upper);
    largest = _mm_max_epu32(largest, _mm_shuffle_epi32(largest, _MM_SHUFFLE(1, 0, 3, 2)));
    largest = _mm_max_epu32(largest, _mm_shuffle_epi32(largest, _MM_SHUFFLE(2, 3, 0, 1)));
    return (uint32_t)_mm_cvtsi128_si32(largest);
}

static inline uints add_byte_products(uints sum, uints unsigned_bytes, uints signed_bytes)
{
    const __m256i pairs = _mm256_maddubs_epi16((__m256i)unsigned_bytes, (__m256i)signed_bytes);
    return sum + (uints)_mm256_madd_epi16(pairs, _mm256_set1_epi16(1));
}
