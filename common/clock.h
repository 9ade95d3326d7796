/* Time in nanoseconds. */
#ifndef SFL_COMMON_CLOCK_H
#define SFL_COMMON_CLOCK_H

#include <stdint.h>

#define SFL_NS_PER_S 1000000000LL
#define SFL_NS_PER_MS 1000000LL

/* Monotonic. */
int64_t sfl_now_ns(void);
void sfl_sleep_until_ns(int64_t when_ns);

/* CPU time used by the calling thread. */
int64_t sfl_thread_cpu_ns(void);

#endif
