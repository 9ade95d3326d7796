/* Where payloads come from: a file or pipe cut into pieces, or UDP with one datagram a frame. */
#ifndef SFL_APP_PIPELINE_TX_SOURCE_H
#define SFL_APP_PIPELINE_TX_SOURCE_H

#include <stdbool.h>
#include <stdint.h>

#include "common/status.h"

typedef struct sfl_source sfl_source;

typedef struct {
    const uint8_t *bytes; /* last until the next read */
    int count;            /* 0 if nothing came in time */
    bool ended;
} sfl_source_payload;

/* `name` is a path, - or udp:HOST:PORT. A stream is cut into pieces of `piece_bytes`. */
sfl_status sfl_source_open(sfl_source **out, const char *name, int piece_bytes, sfl_error *error);
void sfl_source_close(sfl_source *source);

/* Whether the next payload is always there at once, as a file's is. */
bool sfl_source_always_ready(const sfl_source *source);

/* With `short_ok`, a pipe that stays quiet for the timeout gives what it has of a piece. */
sfl_status sfl_source_read(sfl_source *source, int timeout_ms, bool short_ok,
                           sfl_source_payload *payload, sfl_error *error);

/* Any thread: datagrams that were empty or too long for a frame, or that found the socket full. */
int64_t sfl_source_dropped(const sfl_source *source);

#endif
