/* Walks the outer levels of a JSON file and hands one value at a time to jansson, so that memory
 * does not depend on the length of the file's lists. */
#ifndef SFL_RADIO_RECORDING_JSON_STREAM_H
#define SFL_RADIO_RECORDING_JSON_STREAM_H

#include <jansson.h>

#include "radio/recording/input.h"

#define SFL_MAX_JSON_FILE_BYTES ((int64_t)8 << 30)
#define SFL_MAX_JSON_VALUE_BYTES ((size_t)1 << 20)
#define SFL_MAX_JSON_DEPTH 64

typedef struct sfl_json_stream sfl_json_stream;

/* `input` must outlive the stream. */
sfl_status sfl_json_stream_create(sfl_json_stream **out, sfl_input *input, sfl_error *error);
void sfl_json_stream_destroy(sfl_json_stream *stream);

/* Steps inside the next value if it starts with `bracket`, which is { or [. */
sfl_status sfl_json_stream_enter(sfl_json_stream *stream, char bracket, bool *entered,
                                 sfl_error *error);

/* Steps to the next item of what was entered, or else out past `bracket`, which is } or ]. */
sfl_status sfl_json_stream_next(sfl_json_stream *stream, char bracket, bool *found,
                                sfl_error *error);

/* The name of an object's item, cut to fit. */
sfl_status sfl_json_stream_key(sfl_json_stream *stream, char *key, size_t size, sfl_error *error);

/* The caller releases *value. */
sfl_status sfl_json_stream_value(sfl_json_stream *stream, json_t **value, sfl_error *error);

/* Passes a value, and checks only its size, its quotes and its brackets. */
sfl_status sfl_json_stream_skip(sfl_json_stream *stream, sfl_error *error);

/* Refuses anything but white space. */
sfl_status sfl_json_stream_end(sfl_json_stream *stream, sfl_error *error);

#endif
