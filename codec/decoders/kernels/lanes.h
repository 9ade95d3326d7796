/* What the decoders' kernels need beyond common/floats.h. The file that includes this sets WIDTH, a
 * divisor of SFL_LANES, and defines the operations that are only declared here. */
#ifndef SFL_CODEC_DECODERS_KERNELS_LANES_H
#define SFL_CODEC_DECODERS_KERNELS_LANES_H

#include "common/floats.h"
#include "common/numeric.h"

typedef uint32_t uints __attribute__((vector_size(4 * WIDTH)));

/* For the general form of an unrolled function, whose large frame would slow the special one. */
#define APART static __attribute__((noinline))

/* The shape of the named lattice codes, which is worth code of its own. */
#define NAMED_T 4
#define NAMED_NT 2
#define NAMED_GROUPS 4 /* of linear features, and of quadratic ones */

static inline uints larger_uints(uints a, uints b);
static inline uint32_t largest_lane(uints values);

/* In each lane, sum + the inner product of four unsigned and four signed bytes. The signed ones
 * must lie within +-64, so that two products fit 16 bits. */
static inline uints add_byte_products(uints sum, uints unsigned_bytes, uints signed_bytes);

static inline uints load_uints(const uint32_t *from)
{
    uints value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline void store_uints(uint32_t *to, uints value)
{
    memcpy(to, &value, sizeof value);
}

static inline uints all_uints(uint32_t value)
{
    return value + (uints){0};
}

static inline ints choose_ints(ints condition, ints yes, ints no)
{
    return (condition & yes) | (~condition & no);
}

static inline floats magnitude(floats value)
{
    return (floats)((ints)value & INT32_MAX);
}

/* An observation past this, or NaN, counts as none at all. Its square still fits a float. */
#define LARGEST_INPUT 1e17F

static inline floats usable(floats value)
{
    return (floats)((ints)value & (magnitude(value) < LARGEST_INPUT));
}

/* Of a positive number, to within 0.03: a float's bits are nearly its logarithm. */
static inline floats rough_log(floats value)
{
    const float ln2 = 0.693147F;
    return __builtin_convertvector((ints)value, floats) * (ln2 * 0x1p-23F) - ln2 * 126.957F;
}

#endif
