#include "common/clock.h"

#include <errno.h>
#include <time.h>

static int64_t read_ns(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * SFL_NS_PER_S + now.tv_nsec;
}

int64_t sfl_now_ns(void)
{
    return read_ns(CLOCK_MONOTONIC);
}

int64_t sfl_thread_cpu_ns(void)
{
    return read_ns(CLOCK_THREAD_CPUTIME_ID);
}

void sfl_sleep_until_ns(int64_t when_ns)
{
    const struct timespec when = {when_ns / SFL_NS_PER_S, when_ns % SFL_NS_PER_S};
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &when, NULL) == EINTR) {
    }
}
