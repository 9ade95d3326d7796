/* Arrays that grow at start-up. */
#ifndef SFL_COMMON_ARRAY_H
#define SFL_COMMON_ARRAY_H

#include <stdlib.h>

/* Makes room for one more item after `count`. The array starts as NULL, grows only through this
 * function, and is released with free(). Returns the array, which may have moved, or NULL with the
 * old one intact. */
static inline void *sfl_array_extend(void *items, size_t count, size_t item_bytes)
{
    /* The capacity is a power of two, so it need not be stored. */
    return count & (count - 1) ? items : reallocarray(items, count ? 2 * count : 1, item_bytes);
}

#endif
