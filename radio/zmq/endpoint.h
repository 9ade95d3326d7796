/* The addresses in --radio zmq:, and sockets on them. */
#ifndef SFL_RADIO_ZMQ_ENDPOINT_H
#define SFL_RADIO_ZMQ_ENDPOINT_H

#include <stddef.h>

#include "common/block.h"
#include "common/status.h"

/* The longest that a send or a receive waits. */
#define SFL_ZMQ_WAIT_MS 100

/* Two to send on and two to receive from. */
#define SFL_ZMQ_MAX_ADDRESSES (2 * (size_t)SFL_ANTENNAS)

typedef struct {
    char text[256];
} sfl_zmq_address;

/* Splits a list at its commas. Refuses all but tcp:// and ipc:// addresses. */
sfl_status sfl_zmq_parse(const char *list, sfl_zmq_address addresses[SFL_ZMQ_MAX_ADDRESSES],
                         size_t *count, sfl_error *error);

/* A PUSH socket that listens on the address, and on no other. `linger_ms` is how long what it still
 * holds may keep the context from ending. Each sets *socket as soon as there is one to close. */
sfl_status sfl_zmq_bind_push(void **socket, void *context, const sfl_zmq_address *address,
                             int linger_ms, sfl_error *error);

/* A PULL socket that keeps trying to reach the address, and one that gets a message when the peer
 * there has gone. */
sfl_status sfl_zmq_connect_pull(void **socket, void **monitor, void *context,
                                const sfl_zmq_address *address, sfl_error *error);

/* For a call that has just failed. */
sfl_status sfl_zmq_failure(sfl_error *error);

#endif
