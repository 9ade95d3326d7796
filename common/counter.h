/* A count that one thread raises and any thread reads. */
#ifndef SFL_COMMON_COUNTER_H
#define SFL_COMMON_COUNTER_H

#include <stdatomic.h>
#include <stdint.h>

typedef _Atomic int64_t sfl_counter;

static inline void sfl_count(sfl_counter *counter, int64_t amount)
{
    atomic_fetch_add_explicit(counter, amount, memory_order_relaxed);
}

static inline int64_t sfl_counted(const sfl_counter *counter)
{
    return atomic_load_explicit(counter, memory_order_relaxed);
}

#endif
