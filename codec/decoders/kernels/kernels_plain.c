/* For any processor: the compiler uses 128-bit vectors where there are some, and else scalars. */
#define WIDTH 4
#define KERNELS sfl_decoder_kernels_plain
#include "codec/decoders/kernels/all_bodies.h"

typedef int16_t shorts __attribute__((vector_size(4 * WIDTH)));
typedef uint16_t ushorts __attribute__((vector_size(4 * WIDTH)));

static inline uints larger_uints(uints a, uints b)
{
    return (uints)choose_ints(a > b, (ints)a, (ints)b);
}

static inline uint32_t largest_lane(uints values)
{
    return SFL_MAX(SFL_MAX(values[0], values[1]), SFL_MAX(values[2], values[3]));
}

static inline uints add_byte_products(uints sum, uints unsigned_bytes, uints signed_bytes)
{
    const shorts even = (shorts)((ushorts)unsigned_bytes & 0xff);
    const shorts odd = (shorts)((ushorts)unsigned_bytes >> 8);
    const shorts signed_even = (shorts)((ushorts)signed_bytes << 8) >> 8;
    const shorts signed_odd = (shorts)signed_bytes >> 8;
    const uints pairs = (uints)(even * signed_even + odd * signed_odd);
    return sum + (uints)(((ints)(pairs << 16) >> 16) + ((ints)pairs >> 16));
}
