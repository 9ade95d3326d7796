#include "app/pipeline/tx/source.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/sock_diag.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "app/pipeline/udp.h"
#include "common/counter.h"
#include "common/memory.h"
#include "phy/frame.h"

struct sfl_source {
    const char *name;
    int fd;
    bool is_udp, is_file, at_end;
    int piece_bytes;
    int held; /* bytes of the next piece so far */
    sfl_counter unfit;
    uint8_t bytes[SFL_MAX_PAYLOAD];
};

static sfl_status open_stream(sfl_source *source, sfl_error *error)
{
    /* Without O_NONBLOCK, opening a named pipe would wait for its writer, deaf to Ctrl-C. */
    source->fd = strcmp(source->name, "-") == 0
                     ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                     : open(source->name, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    struct stat facts;
    if (source->fd < 0 || fstat(source->fd, &facts) != 0) {
        return sfl_refuse(error, "--in %s: %s", source->name, strerror(errno));
    }
    if (S_ISDIR(facts.st_mode)) {
        return sfl_refuse(error, "--in %s: that is a folder; name a file", source->name);
    }
    source->is_file = S_ISREG(facts.st_mode);
    if (source->is_file && pread(source->fd, source->bytes, 1, 0) == 0) {
        return sfl_refuse(error, "--in %s: the file is empty, so there is nothing to send",
                          source->name);
    }
    return SFL_OK;
}

sfl_status sfl_source_open(sfl_source **out, const char *name, int piece_bytes, sfl_error *error)
{
    sfl_source *source = sfl_alloc(1, sizeof *source);
    if (!source) {
        return sfl_out_of_memory(error);
    }
    source->name = name;
    source->fd = -1;
    source->piece_bytes = piece_bytes;
    source->is_udp = sfl_is_udp(name);
    const sfl_status status =
        source->is_udp ? sfl_udp_listen(&source->fd, name, error) : open_stream(source, error);
    if (status != SFL_OK) {
        sfl_source_close(source);
        return status;
    }
    *out = source;
    return SFL_OK;
}

void sfl_source_close(sfl_source *source)
{
    if (source && source->fd >= 0) {
        close(source->fd);
    }
    free(source);
}

bool sfl_source_always_ready(const sfl_source *source)
{
    return source->is_file;
}

static bool has_data(const sfl_source *source, int timeout_ms)
{
    struct pollfd watched = {.fd = source->fd, .events = POLLIN};
    return source->is_file || poll(&watched, 1, timeout_ms) > 0;
}

static sfl_status check_read(const sfl_source *source, ssize_t result, sfl_error *error)
{
    if (result < 0 && errno != EAGAIN && errno != EINTR) {
        return sfl_fail(error, "cannot read --in %s: %s", source->name, strerror(errno));
    }
    return SFL_OK;
}

static sfl_status read_datagram(sfl_source *source, int timeout_ms, sfl_source_payload *payload,
                                sfl_error *error)
{
    if (!has_data(source, timeout_ms)) {
        return SFL_OK;
    }
    const ssize_t length =
        recv(source->fd, source->bytes, sizeof source->bytes, MSG_TRUNC | MSG_DONTWAIT);
    if (length == 0 || length > SFL_MAX_PAYLOAD) {
        sfl_count(&source->unfit, 1);
    } else if (length > 0) {
        payload->count = (int)length;
    }
    return check_read(source, length, error);
}

static sfl_status read_piece(sfl_source *source, int timeout_ms, bool short_ok,
                             sfl_source_payload *payload, sfl_error *error)
{
    while (source->held < source->piece_bytes && !source->at_end && has_data(source, timeout_ms)) {
        const ssize_t got =
            read(source->fd, source->bytes + source->held, source->piece_bytes - source->held);
        SFL_TRY(check_read(source, got, error));
        source->at_end = got == 0;
        source->held += (int)SFL_MAX(got, 0);
    }
    if (source->held == source->piece_bytes || source->at_end || short_ok) {
        payload->count = source->held;
        source->held = 0;
    }
    payload->ended = source->at_end && payload->count == 0;
    return SFL_OK;
}

sfl_status sfl_source_read(sfl_source *source, int timeout_ms, bool short_ok,
                           sfl_source_payload *payload, sfl_error *error)
{
    *payload = (sfl_source_payload){.bytes = source->bytes};
    return source->is_udp ? read_datagram(source, timeout_ms, payload, error)
                          : read_piece(source, timeout_ms, short_ok, payload, error);
}

int64_t sfl_source_dropped(const sfl_source *source)
{
    uint32_t memory[SK_MEMINFO_VARS] = {0};
    socklen_t size = sizeof memory;
    if (source->is_udp) {
        getsockopt(source->fd, SOL_SOCKET, SO_MEMINFO, memory, &size);
    }
    return sfl_counted(&source->unfit) + memory[SK_MEMINFO_DROPS];
}
