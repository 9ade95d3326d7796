#include "radio/uhd/stream_clock.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"
#include "common/numeric.h"
#include "radio/uhd/control.h"

#define READING_PERIOD_NS (100 * SFL_NS_PER_MS)

/* One request can be lost on a busy network. */
#define MAX_FAILED_READINGS 3

struct sfl_uhd_clock {
    uhd_usrp_handle usrp;
    double rate_hz;
    int64_t origin;            /* the device's time at stream time 0, in samples */
    _Atomic int64_t origin_ns; /* the host's time then */

    pthread_t reader;
    bool reader_runs;
    atomic_bool stopping, gone;
    sfl_uhd_text cause; /* set before `gone` */
};

sfl_status sfl_uhd_gone(sfl_error *error, const char *cause)
{
    return sfl_fail(error, "the USRP has stopped answering (%s); check its power and cable", cause);
}

static sfl_uhd_time split_seconds(int64_t seconds, double more_s)
{
    return (sfl_uhd_time){seconds + (int64_t)floor(more_s), more_s - floor(more_s)};
}

sfl_status sfl_uhd_time_ahead(uhd_usrp_handle usrp, double ahead_s, sfl_uhd_time *time,
                              sfl_error *error)
{
    sfl_uhd_time now;
    SFL_TRY(sfl_uhd_check(usrp, sfl_uhd.usrp_get_time_now(usrp, 0, &now.seconds, &now.fraction),
                          "reading its time", error));
    *time = split_seconds(now.seconds, now.fraction + ahead_s);
    return SFL_OK;
}

sfl_uhd_time sfl_uhd_clock_to_device(const sfl_uhd_clock *clock, int64_t stream_time)
{
    const double samples = (double)(clock->origin + stream_time);
    const double seconds = floor(samples / clock->rate_hz);
    return split_seconds((int64_t)seconds, (samples - seconds * clock->rate_hz) / clock->rate_hz);
}

double sfl_uhd_clock_from_device(const sfl_uhd_clock *clock, sfl_uhd_time time)
{
    const double whole = (double)time.seconds * clock->rate_hz - (double)clock->origin;
    return whole + time.fraction * clock->rate_hz;
}

int64_t sfl_uhd_clock_samples(const sfl_uhd_clock *clock, double seconds)
{
    return llround(seconds * clock->rate_hz);
}

int64_t sfl_uhd_clock_now(const sfl_uhd_clock *clock)
{
    const int64_t origin_ns = atomic_load_explicit(&clock->origin_ns, memory_order_relaxed);
    return sfl_uhd_clock_samples(clock, (double)(sfl_now_ns() - origin_ns) / SFL_NS_PER_S);
}

/* The device read its time somewhere between the request and the answer, which bounds the origin.
 * Moving it only as far as those bounds demand makes a slow answer harmless. */
static bool take_reading(sfl_uhd_clock *clock)
{
    sfl_uhd_time time;
    const int64_t asked_ns = sfl_now_ns();
    if (sfl_uhd.usrp_get_time_now(clock->usrp, 0, &time.seconds, &time.fraction) !=
        UHD_ERROR_NONE) {
        return false;
    }
    const int64_t answered_ns = sfl_now_ns();
    const int64_t stream_ns =
        llround(sfl_uhd_clock_from_device(clock, time) / clock->rate_hz * SFL_NS_PER_S);
    const int64_t origin_ns = atomic_load(&clock->origin_ns);
    const int64_t not_too_early_ns = SFL_MAX(origin_ns, asked_ns - stream_ns);
    atomic_store(&clock->origin_ns, SFL_MIN(not_too_early_ns, answered_ns - stream_ns));
    return true;
}

static void *keep_reading(void *argument)
{
    sfl_uhd_clock *clock = argument;
    int failures = 0;
    while (!atomic_load(&clock->stopping)) {
        failures = take_reading(clock) ? 0 : failures + 1;
        if (failures == MAX_FAILED_READINGS) {
            clock->cause = sfl_uhd_why(clock->usrp);
            atomic_store(&clock->gone, true);
            break;
        }
        sfl_sleep_until_ns(sfl_now_ns() + READING_PERIOD_NS);
    }
    return NULL;
}

sfl_status sfl_uhd_clock_create(sfl_uhd_clock **out, uhd_usrp_handle usrp, double rate_hz,
                                sfl_error *error)
{
    sfl_uhd_clock *clock = sfl_alloc(1, sizeof *clock);
    if (!clock) {
        return sfl_out_of_memory(error);
    }
    clock->usrp = usrp;
    clock->rate_hz = rate_hz;
    clock->origin_ns = INT64_MAX / 2; /* far ahead, until it starts */
    *out = clock;
    return SFL_OK;
}

void sfl_uhd_clock_destroy(sfl_uhd_clock *clock)
{
    if (clock && clock->reader_runs) {
        atomic_store(&clock->stopping, true);
        pthread_join(clock->reader, NULL);
    }
    free(clock);
}

sfl_status sfl_uhd_clock_start(sfl_uhd_clock *clock, double ahead_s, sfl_error *error)
{
    sfl_uhd_time start;
    atomic_store(&clock->origin_ns, sfl_now_ns() + llround(ahead_s * SFL_NS_PER_S));
    SFL_TRY(sfl_uhd_time_ahead(clock->usrp, ahead_s, &start, error));
    clock->origin = llround(sfl_uhd_clock_from_device(clock, start));
    if (pthread_create(&clock->reader, NULL, keep_reading, clock) != 0) {
        return sfl_fail(error, "cannot start a thread to follow the USRP's clock");
    }
    clock->reader_runs = true;
    return SFL_OK;
}

sfl_status sfl_uhd_clock_check(const sfl_uhd_clock *clock, sfl_error *error)
{
    return atomic_load(&clock->gone) ? sfl_uhd_gone(error, clock->cause.text) : SFL_OK;
}
