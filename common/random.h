/* Seeded random numbers: SplitMix64, the same on every machine. */
#ifndef SFL_COMMON_RANDOM_H
#define SFL_COMMON_RANDOM_H

#include <stdint.h>

#include "common/numeric.h"

typedef struct {
    uint64_t state;
} sfl_random;

/* A bijection that spreads every input bit over the output. Part of the air format. */
static inline uint64_t sfl_mix(uint64_t x)
{
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
}

static inline uint64_t sfl_random_bits(sfl_random *random)
{
    random->state += 0x9e3779b97f4a7c15U;
    return sfl_mix(random->state);
}

/* Streams of one seed are independent. With a stream for each trial or frame, a result does not
 * depend on how the work is shared out. */
static inline sfl_random sfl_random_stream(uint64_t seed, uint64_t stream)
{
    sfl_random seeded = {seed};
    return (sfl_random){sfl_mix(sfl_random_bits(&seeded) + stream)};
}

/* In [0, 1). */
static inline double sfl_random_uniform(sfl_random *random)
{
    return (double)(sfl_random_bits(random) >> 11) * 0x1p-53;
}

/* In [0, bound), without bias. */
uint64_t sfl_random_below(sfl_random *random, uint64_t bound);

/* Circular complex Gaussian of unit power. */
sfl_cf sfl_random_gaussian(sfl_random *random);

#endif
