/* Aligned memory. */
#ifndef SFL_COMMON_MEMORY_H
#define SFL_COMMON_MEMORY_H

#include <stddef.h>

/* A cache line, and the widest vector. */
#define SFL_ALIGNMENT 64

#define SFL_LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* Zeroed, so its pages are in place before streaming, and aligned. NULL if there is no room.
 * Release it with free(). */
void *sfl_alloc(size_t count, size_t item_bytes) __attribute__((malloc));

static inline size_t sfl_round_up(size_t value, size_t multiple)
{
    return (value + multiple - 1) / multiple * multiple;
}

#endif
