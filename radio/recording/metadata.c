#include "radio/recording/metadata.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/memory.h"
#include "common/text.h"
#include "radio/recording/json_fields.h"
#include "radio/recording/json_stream.h"

/* Replay has no use for annotations, and a recording may have millions. Past this many they are
 * skipped without being parsed. */
#define PARSED_ANNOTATIONS 1000
#define MAX_SECTIONS 1000
#define MAX_GLOBAL_INDEX ((int64_t)1 << 62)
#define MAX_RATE_HZ 1e12
#define NO_TIME (-1)

/* The last part of a path, from any system, so that metadata can name only its neighbours. */
static const char *bare_name(const char *path)
{
    const char *name = path;
    for (const char *c = path; *c; c++) {
        name = *c == '/' || *c == '\\' ? c + 1 : name;
    }
    return name;
}

/* Consumes the value of one top-level key. */
typedef sfl_status section_reader(void *context, const char *key, sfl_json_stream *stream,
                                  sfl_error *error);

static sfl_status walk_sections(sfl_json_stream *stream, const char *file, section_reader *reader,
                                void *context, sfl_error *error)
{
    bool found = false;
    SFL_TRY(sfl_json_stream_enter(stream, '{', &found, error));
    if (!found) {
        return sfl_refuse(error, "%s is not SigMF metadata: that is JSON that starts with {", file);
    }
    for (int count = 0; count <= MAX_SECTIONS; count++) {
        SFL_TRY(sfl_json_stream_next(stream, '}', &found, error));
        if (!found) {
            return sfl_json_stream_end(stream, error);
        }
        char key[32];
        SFL_TRY(sfl_json_stream_key(stream, key, sizeof key, error));
        SFL_TRY(reader(context, sfl_text_trim(key), stream, error));
    }
    return sfl_refuse(error, "%s has more than the limit of %d top-level keys", file, MAX_SECTIONS);
}

static sfl_status read_sections(sfl_input *input, section_reader *reader, void *context,
                                sfl_error *error)
{
    sfl_json_stream *stream = NULL;
    SFL_TRY(sfl_json_stream_create(&stream, input, error));
    const sfl_status status = walk_sections(stream, sfl_input_name(input), reader, context, error);
    sfl_json_stream_destroy(stream);
    return status;
}

static sfl_status parse_and_drop(sfl_json_stream *stream, sfl_error *error)
{
    json_t *value = NULL;
    SFL_TRY(sfl_json_stream_value(stream, &value, error));
    json_decref(value);
    return SFL_OK;
}

/* A recording's metadata */

typedef struct {
    sfl_metadata *metadata;
    sfl_fields global;
    size_t capture_room;
    int64_t implied_start; /* of a capture that gives none */
} recording_parse;

static sfl_status append_capture(recording_parse *parse, const sfl_capture *capture,
                                 sfl_error *error)
{
    sfl_metadata *metadata = parse->metadata;
    if (metadata->capture_count == parse->capture_room) {
        parse->capture_room = 2 * parse->capture_room + 2;
        sfl_capture *grown = realloc(metadata->captures, parse->capture_room * sizeof *grown);
        if (!grown) {
            return sfl_out_of_memory(error);
        }
        metadata->captures = grown;
    }
    metadata->captures[metadata->capture_count++] = *capture;
    return SFL_OK;
}

static sfl_status read_capture(recording_parse *parse, json_t *object, sfl_error *error)
{
    const sfl_fields fields = {object, parse->global.file};
    if (!json_is_object(object)) {
        return sfl_refuse(error, "%s: each of `captures` has to be an object", fields.file);
    }
    if (parse->metadata->capture_count == SFL_MAX_CAPTURES) {
        return sfl_refuse(error, "%s has more than the limit of %d captures", fields.file,
                          SFL_MAX_CAPTURES);
    }
    sfl_capture capture = {.start = parse->implied_start, .time = NO_TIME, .freq_hz = NAN};
    SFL_TRY(sfl_field_count(&fields, "core:sample_start", MAX_GLOBAL_INDEX, &capture.start, error));
    SFL_TRY(sfl_field_count(&fields, "core:global_index", MAX_GLOBAL_INDEX, &capture.time, error));
    SFL_TRY(
        sfl_field_count(&fields, "core:header_bytes", INT32_MAX, &capture.skipped_bytes, error));
    SFL_TRY(sfl_field_hertz(&fields, "core:frequency", &capture.freq_hz, error));

    /* SDRangel gives each capture's length, and may leave out its start. */
    int64_t length = 0;
    SFL_TRY(sfl_field_count(&fields, "core:length", SFL_MAX_RECORDED_SAMPLES, &length, error));
    parse->implied_start = SFL_MIN(capture.start + length, MAX_GLOBAL_INDEX);
    return append_capture(parse, &capture, error);
}

static sfl_status read_captures(recording_parse *parse, sfl_json_stream *stream, sfl_error *error)
{
    bool is_list = false;
    SFL_TRY(sfl_json_stream_enter(stream, '[', &is_list, error));
    do {
        bool found = true;
        SFL_TRY(is_list ? sfl_json_stream_next(stream, ']', &found, error) : SFL_OK);
        if (!found) {
            break;
        }
        json_t *value = NULL;
        SFL_TRY(sfl_json_stream_value(stream, &value, error));
        const sfl_status status =
            json_is_null(value) && !is_list ? SFL_OK : read_capture(parse, value, error);
        json_decref(value);
        SFL_TRY(status);
    } while (is_list);
    return SFL_OK;
}

static sfl_status skip_annotations(sfl_json_stream *stream, sfl_error *error)
{
    bool found = false;
    SFL_TRY(sfl_json_stream_enter(stream, '[', &found, error));
    if (!found) {
        return parse_and_drop(stream, error);
    }
    for (int64_t count = 0;; count++) {
        SFL_TRY(sfl_json_stream_next(stream, ']', &found, error));
        if (!found) {
            return SFL_OK;
        }
        SFL_TRY(count < PARSED_ANNOTATIONS ? parse_and_drop(stream, error)
                                           : sfl_json_stream_skip(stream, error));
    }
}

static sfl_status read_recording_section(void *context, const char *key, sfl_json_stream *stream,
                                         sfl_error *error)
{
    recording_parse *parse = context;
    const bool is_global = strcasecmp(key, "global") == 0;
    const bool is_captures = strcasecmp(key, "captures") == 0;
    if ((is_global && parse->global.object) || (is_captures && parse->capture_room > 0)) {
        return sfl_refuse(error, "%s has `%s` twice; keep one", parse->global.file, key);
    }
    if (is_global) {
        return sfl_json_stream_value(stream, &parse->global.object, error);
    }
    if (is_captures) {
        return read_captures(parse, stream, error);
    }
    return strcasecmp(key, "annotations") == 0 ? skip_annotations(stream, error)
                                               : parse_and_drop(stream, error);
}

static sfl_status read_datatype(const sfl_fields *global, sfl_datatype *datatype, sfl_error *error)
{
    char *name = NULL;
    SFL_TRY(sfl_field_text(global, "core:datatype", &name, error));
    if (!name) {
        return sfl_refuse(error, "%s has no core:datatype; add one to `global`, such as cf32_le",
                          global->file);
    }
    const sfl_status status = sfl_datatype_parse(datatype, name, error);
    free(name);
    if (status != SFL_OK) {
        return sfl_refuse(error, "%s: core:datatype %s", global->file, error->message);
    }
    int64_t used_bits = 0;
    SFL_TRY(sfl_field_count(global, "sdrangel:rx_bits", 64, &used_bits, error));
    if (datatype->component == SFL_I32 && used_bits == 24) {
        datatype->unused_bits = 8;
    }
    return SFL_OK;
}

static sfl_status read_extensions(const sfl_fields *global, sfl_metadata *metadata,
                                  sfl_error *error)
{
    const json_t *extensions = sfl_field(global->object, "core:extensions");
    for (size_t i = 0; i < json_array_size(extensions); i++) {
        const sfl_fields extension = {json_array_get(extensions, i), global->file};
        const char *name = json_string_value(sfl_field(extension.object, "name"));
        if (name && strcmp(name, SFL_SIGMF_NAMESPACE) == 0) {
            metadata->written_by_sflink = true;
        } else if (json_is_false(sfl_field(extension.object, "optional")) &&
                   !metadata->required_extension) {
            SFL_TRY(sfl_field_text(&extension, "name", &metadata->required_extension, error));
        }
    }
    return SFL_OK;
}

static sfl_status read_global(const sfl_fields *global, sfl_metadata *metadata, sfl_error *error)
{
    if (!json_is_object(global->object)) {
        return sfl_refuse(error, "%s is not SigMF metadata: it has no `global` object",
                          global->file);
    }
    SFL_TRY(read_datatype(global, &metadata->datatype, error));

    int64_t channels = 1;
    SFL_TRY(
        sfl_field_count(global, "core:num_channels", SFL_MAX_RECORDED_CHANNELS, &channels, error));
    if (channels == 0) {
        return sfl_refuse(error, "%s: core:num_channels is 0: it has to be 1 or more",
                          global->file);
    }
    metadata->channels = (size_t)channels;

    SFL_TRY(sfl_field_hertz(global, "core:sample_rate", &metadata->rate_hz, error));
    if (metadata->rate_hz < 1 || metadata->rate_hz > MAX_RATE_HZ) {
        return sfl_refuse(error, "%s: core:sample_rate is %g: it has to be from 1 to %g",
                          global->file, metadata->rate_hz, MAX_RATE_HZ);
    }
    SFL_TRY(sfl_field_count(global, "core:trailing_bytes", SFL_MAX_RECORDED_SAMPLES,
                            &metadata->trailing_bytes, error));
    metadata->metadata_only = json_is_true(sfl_field(global->object, "core:metadata_only"));
    SFL_TRY(sfl_field_text(global, "core:sha512", &metadata->sha512, error));
    SFL_TRY(sfl_field_text(global, SFL_SETTINGS_KEY, &metadata->link_settings, error));
    SFL_TRY(sfl_field_text(global, "core:dataset", &metadata->dataset, error));
    if (metadata->dataset) {
        const char *name = bare_name(metadata->dataset);
        memmove(metadata->dataset, name, strlen(name) + 1);
    }
    return read_extensions(global, metadata, error);
}

static int by_start(const void *a, const void *b)
{
    const sfl_capture *first = a;
    const sfl_capture *second = b;
    return (first->start > second->start) - (first->start < second->start);
}

/* Sorts the captures and counts them from the file's first sample, which the first one holds. */
static sfl_status order_captures(recording_parse *parse, sfl_error *error)
{
    sfl_metadata *metadata = parse->metadata;
    int64_t offset = 0;
    SFL_TRY(sfl_field_count(&parse->global, "core:offset", MAX_GLOBAL_INDEX, &offset, error));
    if (metadata->capture_count == 0) {
        return append_capture(parse, &(sfl_capture){.freq_hz = NAN}, error);
    }
    qsort(metadata->captures, metadata->capture_count, sizeof(sfl_capture), by_start);

    /* Indices are meant to include the offset, but some writers count from the file's start. */
    offset = metadata->captures[0].start >= offset ? offset : 0;
    for (size_t i = 0; i < metadata->capture_count; i++) {
        sfl_capture *capture = &metadata->captures[i];
        capture->time = capture->time == NO_TIME ? capture->start : capture->time;
        capture->start = SFL_MIN(capture->start - offset, SFL_MAX_RECORDED_SAMPLES);
    }
    const sfl_capture first = metadata->captures[0];
    if (first.start > 0) {
        const sfl_capture before = {.time = first.time - first.start, .freq_hz = first.freq_hz};
        SFL_TRY(append_capture(parse, &before, error));
        qsort(metadata->captures, metadata->capture_count, sizeof(sfl_capture), by_start);
    }
    return SFL_OK;
}

/* Adds up the headers. An index that goes back, as after a restart, is taken to follow on. */
static sfl_status chain_captures(sfl_metadata *metadata, const char *file, sfl_error *error)
{
    int64_t setback = 0;
    for (size_t i = 1; i < metadata->capture_count; i++) {
        sfl_capture *capture = &metadata->captures[i];
        const sfl_capture *previous = capture - 1;
        const int64_t earliest = previous->time + capture->start - previous->start;
        if (capture->time - metadata->captures[0].time > SFL_MAX_RECORDED_SAMPLES - setback) {
            return sfl_refuse(error, "%s: its captures span more than the limit of 2^50 samples",
                              file);
        }
        setback = SFL_MAX(setback, earliest - capture->time);
        capture->time += setback;
        capture->skipped_bytes += previous->skipped_bytes;
    }
    return SFL_OK;
}

static sfl_status read_recording(recording_parse *parse, sfl_input *input, sfl_error *error)
{
    SFL_TRY(read_sections(input, read_recording_section, parse, error));
    SFL_TRY(read_global(&parse->global, parse->metadata, error));
    SFL_TRY(order_captures(parse, error));
    return chain_captures(parse->metadata, parse->global.file, error);
}

sfl_status sfl_metadata_read(sfl_metadata *metadata, sfl_input *input, sfl_error *error)
{
    *metadata = (sfl_metadata){.rate_hz = NAN};
    recording_parse parse = {.metadata = metadata, .global.file = sfl_input_name(input)};
    const sfl_status status = read_recording(&parse, input, error);
    json_decref(parse.global.object);
    return status;
}

sfl_status sfl_metadata_for_raw(sfl_metadata *metadata, const sfl_datatype *datatype,
                                size_t channels, sfl_error *error)
{
    *metadata = (sfl_metadata){.datatype = *datatype, .channels = channels, .rate_hz = NAN};
    recording_parse parse = {.metadata = metadata};
    return append_capture(&parse, &(sfl_capture){.freq_hz = NAN}, error);
}

void sfl_metadata_release(sfl_metadata *metadata)
{
    free(metadata->captures);
    free(metadata->dataset);
    free(metadata->sha512);
    free(metadata->link_settings);
    free(metadata->required_extension);
    *metadata = (sfl_metadata){0};
}

/* A collection */

static sfl_status read_collection_section(void *context, const char *key, sfl_json_stream *stream,
                                          sfl_error *error)
{
    json_t **collection = context;
    return strcasecmp(key, "collection") == 0 && !*collection
               ? sfl_json_stream_value(stream, collection, error)
               : parse_and_drop(stream, error);
}

/* A stream is {"name": NAME, "hash": HASH}, or in the older form [NAME, HASH]. */
static const char *stream_part(json_t *stream, const char *key, size_t position)
{
    return json_string_value(json_is_array(stream) ? json_array_get(stream, position)
                                                   : sfl_field(stream, key));
}

static sfl_status read_streams(sfl_collection *collection, const json_t *streams, const char *file,
                               sfl_error *error)
{
    collection->count = json_array_size(streams);
    if (collection->count == 0 || collection->count > SFL_MAX_RECORDED_CHANNELS) {
        return sfl_refuse(error,
                          "%s lists %zu recordings in core:streams of `collection`; it needs from "
                          "1 to the limit of %d",
                          file, collection->count, SFL_MAX_RECORDED_CHANNELS);
    }
    for (size_t i = 0; i < collection->count; i++) {
        const char *name = stream_part(json_array_get(streams, i), "name", 0);
        const char *hash = stream_part(json_array_get(streams, i), "hash", 1);
        if (!name) {
            return sfl_refuse(error, "%s: stream %zu of core:streams has no name", file, i);
        }
        snprintf(collection->streams[i].name, sizeof collection->streams[i].name, "%s",
                 bare_name(name));
        snprintf(collection->streams[i].hash.digits, sizeof(sfl_sha512), "%s", hash ? hash : "");
    }
    return SFL_OK;
}

sfl_status sfl_collection_read(sfl_collection *collection, sfl_input *input, sfl_error *error)
{
    json_t *object = NULL;
    sfl_status status = read_sections(input, read_collection_section, &object, error);
    if (status == SFL_OK) {
        status = read_streams(collection, sfl_field(object, "core:streams"), sfl_input_name(input),
                              error);
    }
    json_decref(object);
    return status;
}
