/* Seeded random indices, for codes of any size. */
#ifndef SFL_CODEC_RANDOM_INDEX_H
#define SFL_CODEC_RANDOM_INDEX_H

#include "codec/code.h"
#include "common/random.h"

/* In [0, size), without bias. */
static inline sfl_index sfl_random_index(sfl_random *random, sfl_index size)
{
    if (size <= UINT64_MAX) {
        return sfl_random_below(random, (uint64_t)size);
    }
    const sfl_index uneven = -size % size; /* 2^128 mod size */
    sfl_index bits;
    do {
        bits = (sfl_index)sfl_random_bits(random) << 64;
        bits |= sfl_random_bits(random);
    } while (bits < uneven);
    return bits % size;
}

#endif
