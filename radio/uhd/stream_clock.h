/* The device's time as stream time, without asking the device each time.
 *
 * The host's clock stands in for it. The two drift apart by up to 100 parts in a million, so a
 * thread reads the device's time a few times a second. That also tells when the device has gone. */
#ifndef SFL_RADIO_UHD_STREAM_CLOCK_H
#define SFL_RADIO_UHD_STREAM_CLOCK_H

#include "radio/uhd/library.h"

typedef struct sfl_uhd_clock sfl_uhd_clock;

typedef struct {
    int64_t seconds;
    double fraction;
} sfl_uhd_time;

/* The first board's time, `ahead_s` from now. */
sfl_status sfl_uhd_time_ahead(uhd_usrp_handle usrp, double ahead_s, sfl_uhd_time *time,
                              sfl_error *error);

sfl_status sfl_uhd_clock_create(sfl_uhd_clock **out, uhd_usrp_handle usrp, double rate_hz,
                                sfl_error *error);
void sfl_uhd_clock_destroy(sfl_uhd_clock *clock);

/* Puts stream time 0 at `ahead_s` from now. From here on only the clock may use the USRP's handle,
 * since each call rewrites the handle's message without a lock. */
sfl_status sfl_uhd_clock_start(sfl_uhd_clock *clock, double ahead_s, sfl_error *error);

/* The rest are for any thread. */

/* Negative until the stream starts. It never goes back by more than the drift. */
int64_t sfl_uhd_clock_now(const sfl_uhd_clock *clock);

/* Fails once the device has stopped answering. */
sfl_status sfl_uhd_clock_check(const sfl_uhd_clock *clock, sfl_error *error);

int64_t sfl_uhd_clock_samples(const sfl_uhd_clock *clock, double seconds);

/* The device's ticks are finer than samples, so its times may fall between two. */
sfl_uhd_time sfl_uhd_clock_to_device(const sfl_uhd_clock *clock, int64_t stream_time);
double sfl_uhd_clock_from_device(const sfl_uhd_clock *clock, sfl_uhd_time time);

/* The failure that a vanished device gives. `cause` is UHD's message, or what was missed. */
sfl_status sfl_uhd_gone(sfl_error *error, const char *cause);

#endif
