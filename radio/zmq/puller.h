/* Receives each antenna's samples through a PULL socket. Messages may have any length; the n-th
 * sample of one antenna goes with the n-th of the other. */
#ifndef SFL_RADIO_ZMQ_PULLER_H
#define SFL_RADIO_ZMQ_PULLER_H

#include <stdbool.h>

#include "common/counter.h"
#include "radio/zmq/endpoint.h"

typedef struct sfl_zmq_puller sfl_zmq_puller;

/* Sets *out as soon as there is something to close, even if it then fails. */
sfl_status sfl_zmq_puller_open(sfl_zmq_puller **out, const sfl_zmq_address *addresses, int antennas,
                               sfl_counter *samples_invalid, sfl_error *error);

/* Warns of an antenna that sent nothing, or less than the other. */
void sfl_zmq_puller_close(sfl_zmq_puller *puller);

/* As sfl_radio_receive. The stream ends when a peer has disconnected and its samples are used up.
 */
sfl_status sfl_zmq_pull(sfl_zmq_puller *puller, sfl_block *block, bool *ended, sfl_error *error);

#endif
