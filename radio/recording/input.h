/* Bytes from a file, a pipe or a member of an archive, read forwards through a window of fixed
 * size. Nothing is unpacked, and no call waits long for a pipe. */
#ifndef SFL_RADIO_RECORDING_INPUT_H
#define SFL_RADIO_RECORDING_INPUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "common/status.h"

#define SFL_MAX_ARCHIVE_MEMBERS 4096

typedef struct sfl_input sfl_input;

typedef struct {
    const uint8_t *bytes; /* valid until the next view */
    size_t count;
    bool ended; /* nothing follows these bytes */
} sfl_view;

/* `path` is a file, "-" for standard input, or, if `archive` is not NULL, a member of that. */
sfl_status sfl_input_open(sfl_input **out, const char *archive, const char *path, sfl_error *error);

/* Over a copy of `bytes`. */
sfl_status sfl_input_open_memory(sfl_input **out, const char *name, const void *bytes, size_t count,
                                 sfl_error *error);
void sfl_input_close(sfl_input *input);

/* For messages. */
const char *sfl_input_name(const sfl_input *input);

/* -1 for a pipe. */
int64_t sfl_input_size(const sfl_input *input);

/* The bytes from `offset` on, which never falls from call to call. There are fewer than `least`
 * only at the end, or if a pipe has no more yet. */
sfl_status sfl_input_view(sfl_input *input, int64_t offset, size_t least, sfl_view *view,
                          sfl_error *error);

/* The SHA-512 of a whole file or member in hexadecimal, as SigMF gives it. */
typedef struct {
    char digits[129];
} sfl_sha512;
sfl_status sfl_input_hash(sfl_sha512 *out, const char *archive, const char *path, sfl_error *error);

/* The names of the files in an archive. */
typedef struct {
    char *names[SFL_MAX_ARCHIVE_MEMBERS];
    size_t count;
} sfl_listing;
sfl_status sfl_input_list(sfl_listing **out, const char *archive, sfl_error *error);
void sfl_listing_destroy(sfl_listing *listing);

#endif
