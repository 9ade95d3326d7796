#include "common/random.h"

uint64_t sfl_random_below(sfl_random *random, uint64_t bound)
{
    const uint64_t uneven = -bound % bound; /* 2^64 mod bound */
    uint64_t bits;
    do {
        bits = sfl_random_bits(random);
    } while (bits < uneven);
    return bits % bound;
}

/* Marsaglia's polar method. */
sfl_cf sfl_random_gaussian(sfl_random *random)
{
    for (;;) {
        const uint64_t bits = sfl_random_bits(random);
        const float re = (float)(int32_t)(uint32_t)bits * 0x1p-31F;
        const float im = (float)(int32_t)(uint32_t)(bits >> 32) * 0x1p-31F;
        const float square = re * re + im * im;
        if (square > 0 && square < 1) {
            const float scale = sqrtf(-logf(square) / square);
            return CMPLXF(re * scale, im * scale);
        }
    }
}
