#include "common/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

void *sfl_alloc(size_t count, size_t item_bytes)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, item_bytes, &bytes) || bytes > PTRDIFF_MAX) {
        return NULL;
    }
    bytes = sfl_round_up(bytes ? bytes : 1, SFL_ALIGNMENT);
    void *memory = aligned_alloc(SFL_ALIGNMENT, bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}
