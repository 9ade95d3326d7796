#include <immintrin.h>

#define WIDTH 16
#define KERNELS sfl_decoder_kernels_avx512
#include "codec/decoders/kernels/all_bodies.h"

static inline uints larger_uints(uints a, uints b)
{
    return (uints)_mm512_max_epu32((__m512i)a, (__m512i)b);
}

static inline uint32_t largest_lane(uints values)
{
    return _mm512_reduce_max_epu32((__m512i)values);
}

static inline uints add_byte_products(uints sum, uints unsigned_bytes, uints signed_bytes)
{
    return (uints)_mm512_dpbusd_epi32((__m512i)sum, (__m512i)unsigned_bytes, (__m512i)signed_bytes);
}
