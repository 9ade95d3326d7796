/* The sent stream of a USRP: timed bursts, and recovery from faults inside them.
 *
 * After an underflow or a late packet a device sends what follows at the wrong time, and its two
 * channels may slip apart. So the sender ends the burst, drops samples until one is far enough
 * ahead, and starts a new timed burst with that one. Every sample that goes out from then on keeps
 * the time that the caller gave it. */
#ifndef SFL_RADIO_UHD_SENDER_H
#define SFL_RADIO_UHD_SENDER_H

#include "radio/radio.h"
#include "radio/uhd/stream_clock.h"

typedef struct sfl_uhd_sender sfl_uhd_sender;

/* Sets *out as soon as there is something to destroy, even if it then fails. */
sfl_status sfl_uhd_sender_create(sfl_uhd_sender **out, uhd_usrp_handle usrp,
                                 uhd_stream_args_t *arguments, sfl_radio_counters *counters,
                                 sfl_error *error);

/* Finishes first. */
void sfl_uhd_sender_destroy(sfl_uhd_sender *sender);

size_t sfl_uhd_sender_packet_samples(const sfl_uhd_sender *sender);

/* `clock` must outlive the sender. */
void sfl_uhd_sender_start(sfl_uhd_sender *sender, const sfl_uhd_clock *clock, int64_t lead_samples);

/* As sfl_radio_send. */
sfl_status sfl_uhd_send(sfl_uhd_sender *sender, sfl_block *block, const sfl_send_marks *marks,
                        sfl_error *error);

/* Ends any burst, waits until it has gone out, and counts its last faults. */
void sfl_uhd_sender_finish(sfl_uhd_sender *sender);

#endif
