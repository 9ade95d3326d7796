#include "radio/zmq/pusher.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <zmq.h>

#include "common/clock.h"
#include "common/memory.h"

#define MESSAGE_SAMPLES 4096
#define LINGER_MS 5000

struct sfl_zmq_pusher {
    void *context; /* its own, since ending a context is the only way to wait for a socket */
    void *sockets[SFL_ANTENNAS];
    int64_t next_time[SFL_ANTENNAS];
    sfl_cf zeros[MESSAGE_SAMPLES];
};

sfl_status sfl_zmq_pusher_open(sfl_zmq_pusher **out, const sfl_zmq_address addresses[SFL_ANTENNAS],
                               sfl_error *error)
{
    sfl_zmq_pusher *pusher = *out = sfl_alloc(1, sizeof *pusher);
    if (!pusher) {
        return sfl_out_of_memory(error);
    }
    pusher->context = zmq_ctx_new();
    if (!pusher->context) {
        return sfl_zmq_failure(error);
    }
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        SFL_TRY(sfl_zmq_bind_push(&pusher->sockets[a], pusher->context, &addresses[a], LINGER_MS,
                                  error));
    }
    return SFL_OK;
}

sfl_status sfl_zmq_pusher_close(sfl_zmq_pusher *pusher, sfl_error *error)
{
    if (!pusher) {
        return SFL_OK;
    }
    const int64_t began_ns = sfl_now_ns();
    for (int a = 0; a < SFL_ANTENNAS; a++) {
        if (pusher->sockets[a]) {
            zmq_close(pusher->sockets[a]);
        }
    }
    while (pusher->context && zmq_ctx_term(pusher->context) != 0 && zmq_errno() == EINTR) {
    }
    free(pusher);

    /* ZeroMQ does not say whether it gave up, and its timer counts whole milliseconds. */
    if (sfl_now_ns() - began_ns >= (LINGER_MS - 1) * SFL_NS_PER_MS) {
        return sfl_fail(error,
                        "--radio zmq: the last samples were not taken within %d s and are lost; "
                        "keep the receiving program running to the end",
                        LINGER_MS / 1000);
    }
    return SFL_OK;
}

int64_t sfl_zmq_pushed(const sfl_zmq_pusher *pusher)
{
    return SFL_MIN(pusher->next_time[0], pusher->next_time[1]);
}

/* Sends one message of the antenna that is behind, so that the two streams stay in step. */
static sfl_status push_message(sfl_zmq_pusher *pusher, const sfl_block *block, bool *sent,
                               sfl_error *error)
{
    const int a = pusher->next_time[1] < pusher->next_time[0] ? 1 : 0;
    const int64_t offset = pusher->next_time[a] - block->time;
    const int64_t left = offset < 0 ? -offset : (int64_t)block->count - offset;
    const size_t count = (size_t)SFL_MIN(left, MESSAGE_SAMPLES);
    const sfl_cf *samples = offset < 0 ? pusher->zeros : block->antenna[a] + offset;

    *sent = zmq_send(pusher->sockets[a], samples, count * sizeof *samples, 0) >= 0;
    if (*sent) {
        pusher->next_time[a] += (int64_t)count;
    }
    return *sent || zmq_errno() == EAGAIN || zmq_errno() == EINTR ? SFL_OK : sfl_zmq_failure(error);
}

sfl_status sfl_zmq_push(sfl_zmq_pusher *pusher, sfl_block *block, sfl_error *error)
{
    const int64_t end = block->time + (int64_t)block->count;
    const int64_t deadline_ns = sfl_now_ns() + SFL_ZMQ_WAIT_MS * SFL_NS_PER_MS;
    bool sent = block->count > 0;
    while (sent && sfl_zmq_pushed(pusher) < end && sfl_now_ns() < deadline_ns) {
        SFL_TRY(push_message(pusher, block, &sent, error));
    }
    const int64_t taken = SFL_MIN(sfl_zmq_pushed(pusher), end) - block->time;
    sfl_block_advance(block, (size_t)SFL_MAX(taken, 0));
    return SFL_OK;
}
