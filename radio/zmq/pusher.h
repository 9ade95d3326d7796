/* Sends each antenna's samples through a PUSH socket. A stream carries no times, so the idle time
 * between bursts is sent as zeros. */
#ifndef SFL_RADIO_ZMQ_PUSHER_H
#define SFL_RADIO_ZMQ_PUSHER_H

#include "radio/zmq/endpoint.h"

typedef struct sfl_zmq_pusher sfl_zmq_pusher;

/* Sets *out as soon as there is something to close, even if it then fails. */
sfl_status sfl_zmq_pusher_open(sfl_zmq_pusher **out, const sfl_zmq_address addresses[SFL_ANTENNAS],
                               sfl_error *error);

/* Waits up to a minute for the peers to take what is queued, and fails if they do not. */
sfl_status sfl_zmq_pusher_close(sfl_zmq_pusher *pusher, sfl_error *error);

/* Advances the block past the samples taken: none while a peer is absent or behind. */
sfl_status sfl_zmq_push(sfl_zmq_pusher *pusher, sfl_block *block, sfl_error *error);

/* The stream time that both antennas have reached. */
int64_t sfl_zmq_pushed(const sfl_zmq_pusher *pusher);

#endif
