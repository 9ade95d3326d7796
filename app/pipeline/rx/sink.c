#include "app/pipeline/rx/sink.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "app/pipeline/udp.h"
#include "common/memory.h"

#define LIVE_QUEUE_PAYLOADS 2048
#define REPLAY_QUEUE_PAYLOADS 128

typedef struct {
    int count;
    uint8_t bytes[SFL_MAX_PAYLOAD];
} queued_payload;

struct sfl_sink {
    const sfl_run *run;
    const char *name;
    int fd;
    bool is_udp;
    bool abandoned; /* the run is ending and the reader takes nothing more */
    sfl_ring *queue;
    sfl_counter dropped;
};

static sfl_status open_target(sfl_sink *sink, sfl_error *error)
{
    if (sink->is_udp) {
        return sfl_udp_connect(&sink->fd, sink->name, error);
    }
    sink->fd = strcmp(sink->name, "-") == 0
                   ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                   : open(sink->name, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    return sink->fd >= 0 ? SFL_OK : sfl_refuse(error, "--out %s: %s", sink->name, strerror(errno));
}

sfl_status sfl_sink_open(sfl_sink **out, const sfl_run *run, sfl_error *error)
{
    sfl_sink *sink = sfl_alloc(1, sizeof *sink);
    if (!sink) {
        return sfl_out_of_memory(error);
    }
    sink->run = run;
    sink->name = run->link->out;
    sink->fd = -1;
    sink->is_udp = sfl_is_udp(sink->name);
    const size_t slots = run->info.live ? LIVE_QUEUE_PAYLOADS : REPLAY_QUEUE_PAYLOADS;
    sfl_status status = sfl_ring_create(&sink->queue, slots, sizeof(queued_payload), error);
    if (status == SFL_OK) {
        status = open_target(sink, error);
    }
    if (status != SFL_OK) {
        sfl_sink_destroy(sink);
        return status;
    }
    if (!run->info.live && !sink->is_udp) {
        sfl_ring_favour_throughput(sink->queue);
    }
    *out = sink;
    return SFL_OK;
}

void sfl_sink_destroy(sfl_sink *sink)
{
    if (sink) {
        if (sink->fd >= 0) {
            close(sink->fd);
        }
        sfl_ring_destroy(sink->queue);
        free(sink);
    }
}

void sfl_sink_offer(sfl_sink *sink, const uint8_t *payload, int bytes)
{
    queued_payload *slot =
        sfl_ring_claim(sink->queue, sink->run->info.live ? SFL_NO_WAIT : SFL_FOREVER);
    if (!slot) {
        sfl_count(&sink->dropped, 1);
        return;
    }
    slot->count = bytes;
    memcpy(slot->bytes, payload, bytes);
    sfl_ring_publish(sink->queue);
}

void sfl_sink_end(sfl_sink *sink)
{
    if (sink) {
        sfl_ring_close(sink->queue);
    }
}

int64_t sfl_sink_dropped(const sfl_sink *sink)
{
    return sfl_counted(&sink->dropped);
}

const sfl_ring *sfl_sink_queue(const sfl_sink *sink)
{
    return sink->queue;
}

/* A payload is under PIPE_BUF, so a pipe with any room takes it without blocking. */
static bool await_room(sfl_sink *sink)
{
    struct pollfd watched = {.fd = sink->fd, .events = POLLOUT};
    const int64_t start_ns = sfl_now_ns();
    while (!sink->abandoned && poll(&watched, 1, SFL_POLL_MS) <= 0) {
        sink->abandoned = sfl_interrupted() && sfl_now_ns() - start_ns > SFL_PATIENCE_NS;
    }
    return !sink->abandoned;
}

static sfl_status write_failed(const sfl_sink *sink, sfl_error *error)
{
    return sfl_fail(error, "cannot write --out %s: %s", sink->name, strerror(errno));
}

static sfl_status write_payload(sfl_sink *sink, const queued_payload *payload, sfl_error *error)
{
    for (ssize_t done = 0; done < payload->count;) {
        if (!await_room(sink)) {
            sfl_count(&sink->dropped, 1);
            break;
        }
        const ssize_t written = write(sink->fd, payload->bytes + done, payload->count - done);
        if (written >= 0) {
            done += written;
        } else if (errno == ECONNREFUSED && sink->is_udp) {
            /* An earlier datagram found nobody listening; this one is still to be sent. */
            sfl_count(&sink->dropped, 1);
        } else if (errno != EINTR && errno != EAGAIN) {
            return write_failed(sink, error);
        }
    }
    return SFL_OK;
}

sfl_status sfl_output_stage(void *stage, sfl_error *error)
{
    sfl_sink *sink = stage;
    sfl_status status = SFL_OK;
    for (const queued_payload *payload;
         status == SFL_OK && (payload = sfl_ring_peek(sink->queue, SFL_FOREVER));) {
        status = write_payload(sink, payload, error);
        sfl_ring_release(sink->queue);
    }
    sfl_ring_close(sink->queue);
    if (close(sink->fd) != 0 && status == SFL_OK) {
        status = write_failed(sink, error);
    }
    sink->fd = -1;
    return status;
}
