/* The received stream of a USRP: starts it, keeps it running through faults, and counts them. */
#ifndef SFL_RADIO_UHD_RECEIVER_H
#define SFL_RADIO_UHD_RECEIVER_H

#include "radio/radio.h"
#include "radio/uhd/stream_clock.h"

/* How far ahead a stream is started, so that the command reaches every channel in time. */
#define SFL_UHD_START_AHEAD_S 0.05

typedef struct sfl_uhd_receiver sfl_uhd_receiver;

/* Sets *out as soon as there is something to destroy, even if it then fails. */
sfl_status sfl_uhd_receiver_create(sfl_uhd_receiver **out, uhd_usrp_handle usrp,
                                   uhd_stream_args_t *arguments, sfl_radio_counters *counters,
                                   sfl_error *error);

/* Stops the stream and empties it first. */
void sfl_uhd_receiver_destroy(sfl_uhd_receiver *receiver);

size_t sfl_uhd_receiver_packet_samples(const sfl_uhd_receiver *receiver);

/* At stream time 0. `clock` must outlive the receiver. */
sfl_status sfl_uhd_receiver_start(sfl_uhd_receiver *receiver, const sfl_uhd_clock *clock,
                                  sfl_error *error);

/* As sfl_radio_receive. */
sfl_status sfl_uhd_receive(sfl_uhd_receiver *receiver, sfl_block *block, sfl_error *error);

#endif
