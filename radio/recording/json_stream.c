#include "radio/recording/json_stream.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/numeric.h"
#include "common/text.h"

#define END_OF_TEXT (-1)
#define MIB (1 << 20)

static const char utf8_mark[] = "\xef\xbb\xbf";

struct sfl_json_stream {
    sfl_input *input;
    sfl_input *recoded; /* takes the place of an input in UTF-16 or UTF-32 */
    sfl_view ahead;     /* starts at `offset` */
    int64_t offset, line;
    bool just_entered;
    char *text; /* of the last value */
    size_t length, room;
};

/* How far into a value a scan has come. */
typedef struct {
    int depth;
    char closers[SFL_MAX_JSON_DEPTH];
    bool in_string, escaped, complete;
    const char *fault;
} scan;

static sfl_status refuse_syntax(const sfl_json_stream *stream, int64_t line, const char *cause,
                                sfl_error *error)
{
    return sfl_refuse(error, "%s, line %lld: broken JSON: %s", sfl_input_name(stream->input),
                      (long long)line, cause);
}

static sfl_status refuse_early_end(const sfl_json_stream *stream, sfl_error *error)
{
    return refuse_syntax(stream, stream->line,
                         "the file ends too soon; it was cut short, or lacks a quote or a bracket",
                         error);
}

/* Leaves nothing ahead only at the end of the file. */
static sfl_status look_ahead(sfl_json_stream *stream, sfl_error *error)
{
    return stream->ahead.count > 0
               ? SFL_OK
               : sfl_input_view(stream->input, stream->offset, 1, &stream->ahead, error);
}

static void advance(sfl_json_stream *stream, size_t count)
{
    stream->ahead.bytes += count;
    stream->ahead.count -= count;
    stream->offset += (int64_t)count;
}

static bool is_space(int c)
{
    return c == ' ' || c == '\n' || c == '\r' || c == '\t';
}

/* Passes white space, and gives the character after it. */
static sfl_status peek(sfl_json_stream *stream, int *next, sfl_error *error)
{
    for (;; advance(stream, 1)) {
        SFL_TRY(look_ahead(stream, error));
        *next = stream->ahead.count > 0 ? stream->ahead.bytes[0] : END_OF_TEXT;
        if (!is_space(*next)) {
            return SFL_OK;
        }
        stream->line += *next == '\n';
    }
}

/* Only an editor saves JSON in a wide encoding, so such a file is small enough to convert whole. */
static sfl_status recode(sfl_json_stream *stream, sfl_error *error)
{
    const char *name = sfl_input_name(stream->input);
    size_t size = 0;
    while (stream->ahead.count > 0) {
        if (size + stream->ahead.count > stream->room) {
            return sfl_refuse(error,
                              "%s is not JSON in UTF-8, and over the limit of %zu MiB for "
                              "other encodings",
                              name, SFL_MAX_JSON_VALUE_BYTES / MIB);
        }
        memcpy(stream->text + size, stream->ahead.bytes, stream->ahead.count);
        size += stream->ahead.count;
        advance(stream, stream->ahead.count);
        SFL_TRY(look_ahead(stream, error));
    }
    char *text = NULL;
    SFL_TRY(sfl_text_decode(&text, stream->text, size, name, error));
    const sfl_status status =
        sfl_input_open_memory(&stream->recoded, name, text, strlen(text), error);
    free(text);
    stream->input = stream->recoded;
    stream->offset = 0;
    return status;
}

static sfl_status begin(sfl_json_stream *stream, sfl_error *error)
{
    const char *name = sfl_input_name(stream->input);
    const int64_t size = sfl_input_size(stream->input);
    if (size < 0) {
        return sfl_refuse(error, "%s: metadata has to be a regular file", name);
    }
    if (size == 0) {
        return sfl_refuse(error, "%s is empty, where JSON was expected", name);
    }
    if (size > SFL_MAX_JSON_FILE_BYTES) {
        return sfl_refuse(error, "%s is too large: the limit for metadata is %d GiB", name,
                          (int)(SFL_MAX_JSON_FILE_BYTES >> 30));
    }
    const size_t telling_bytes = 4;
    SFL_TRY(sfl_input_view(stream->input, 0, telling_bytes, &stream->ahead, error));
    if (stream->ahead.count < telling_bytes) {
        return SFL_OK;
    }
    if (memcmp(stream->ahead.bytes, utf8_mark, strlen(utf8_mark)) == 0) {
        advance(stream, strlen(utf8_mark));
        return SFL_OK;
    }
    return memchr(stream->ahead.bytes, 0, telling_bytes) ? recode(stream, error) : SFL_OK;
}

sfl_status sfl_json_stream_create(sfl_json_stream **out, sfl_input *input, sfl_error *error)
{
    sfl_json_stream *stream = sfl_alloc(1, sizeof *stream);
    if (!stream) {
        return sfl_out_of_memory(error);
    }
    /* No value is longer than the file, even if conversion to UTF-8 doubles it. */
    const size_t room = SFL_MIN(2 * (size_t)sfl_input_size(input) + 1, SFL_MAX_JSON_VALUE_BYTES);
    *stream = (sfl_json_stream){.input = input, .line = 1, .text = malloc(room), .room = room};
    const sfl_status status = stream->text ? begin(stream, error) : sfl_out_of_memory(error);
    if (status != SFL_OK) {
        sfl_json_stream_destroy(stream);
        return status;
    }
    *out = stream;
    return SFL_OK;
}

void sfl_json_stream_destroy(sfl_json_stream *stream)
{
    if (stream) {
        sfl_input_close(stream->recoded);
        free(stream->text);
        free(stream);
    }
}

/* Takes bytes until the value is complete or has a fault; returns how many. */
static size_t scan_bytes(scan *value, const uint8_t *bytes, size_t count, int64_t *line)
{
    size_t taken = 0;
    while (taken < count && !value->complete && !value->fault) {
        const int c = bytes[taken++];
        if (value->escaped) {
            value->escaped = false;
        } else if (c == '"') {
            value->complete = value->in_string && value->depth == 0;
            value->in_string = !value->in_string;
        } else if (value->in_string) {
            value->escaped = c == '\\';
            value->fault = c == '\n' ? "a string is not closed by the end of its line" : NULL;
        } else if (value->depth == 0 && (is_space(c) || c == ',' || c == '}' || c == ']')) {
            value->complete = true;
            taken--;
        } else if ((c == '{' || c == '[') && value->depth == SFL_MAX_JSON_DEPTH) {
            value->fault = "its nesting is deeper than the limit of 64 levels";
        } else if (c == '{' || c == '[') {
            value->closers[value->depth++] = c == '{' ? '}' : ']';
        } else if (c == '}' || c == ']') {
            value->fault = c != value->closers[--value->depth] ? "brackets do not match" : NULL;
            value->complete = value->depth == 0;
        } else {
            *line += c == '\n';
        }
    }
    return taken;
}

/* Puts the text of the next value in stream->text. */
static sfl_status take_value(sfl_json_stream *stream, int64_t *first_line, sfl_error *error)
{
    int next = 0;
    SFL_TRY(peek(stream, &next, error));
    *first_line = stream->line;
    stream->length = 0;
    for (scan value = {0}; !value.complete;) {
        SFL_TRY(look_ahead(stream, error));
        if (stream->ahead.count == 0) {
            return refuse_early_end(stream, error);
        }
        const size_t count =
            scan_bytes(&value, stream->ahead.bytes, stream->ahead.count, &stream->line);
        if (value.fault) {
            return refuse_syntax(stream, stream->line, value.fault, error);
        }
        if (stream->length + count > stream->room) {
            return sfl_refuse(error,
                              "%s, line %lld: this value is too large: the limit for `global`, "
                              "one capture or one annotation is %zu MiB",
                              sfl_input_name(stream->input), (long long)*first_line,
                              SFL_MAX_JSON_VALUE_BYTES / MIB);
        }
        memcpy(stream->text + stream->length, stream->ahead.bytes, count);
        stream->length += count;
        advance(stream, count);
    }
    return stream->length > 0
               ? SFL_OK
               : refuse_syntax(stream, stream->line,
                               "a value is missing, or a comma is one too many", error);
}

sfl_status sfl_json_stream_skip(sfl_json_stream *stream, sfl_error *error)
{
    int64_t line = 0;
    return take_value(stream, &line, error);
}

sfl_status sfl_json_stream_value(sfl_json_stream *stream, json_t **value, sfl_error *error)
{
    int64_t line = 0;
    SFL_TRY(take_value(stream, &line, error));
    if (memchr(stream->text, 0, stream->length)) {
        return refuse_syntax(stream, line, "it holds binary data", error);
    }
    char *text = NULL;
    SFL_TRY(
        sfl_text_decode(&text, stream->text, stream->length, sfl_input_name(stream->input), error));
    const size_t flags = JSON_DECODE_ANY | JSON_REJECT_DUPLICATES | JSON_ALLOW_NUL;
    json_error_t fault;
    *value = json_loads(text, flags, &fault);
    if (!*value && json_error_code(&fault) == json_error_numeric_overflow) {
        *value = json_loads(text, flags | JSON_DECODE_INT_AS_REAL, &fault);
    }
    free(text);
    return *value ? SFL_OK : refuse_syntax(stream, line + fault.line - 1, fault.text, error);
}

static sfl_status accept_character(sfl_json_stream *stream, char wanted, bool *found,
                                   sfl_error *error)
{
    int next = 0;
    SFL_TRY(peek(stream, &next, error));
    if (next == END_OF_TEXT) {
        return refuse_early_end(stream, error);
    }
    *found = next == wanted;
    advance(stream, *found);
    return SFL_OK;
}

static sfl_status expect(sfl_json_stream *stream, char wanted, const char *fault, sfl_error *error)
{
    bool found = false;
    SFL_TRY(accept_character(stream, wanted, &found, error));
    return found ? SFL_OK : refuse_syntax(stream, stream->line, fault, error);
}

sfl_status sfl_json_stream_enter(sfl_json_stream *stream, char bracket, bool *entered,
                                 sfl_error *error)
{
    SFL_TRY(accept_character(stream, bracket, entered, error));
    stream->just_entered = *entered;
    return SFL_OK;
}

sfl_status sfl_json_stream_next(sfl_json_stream *stream, char bracket, bool *found,
                                sfl_error *error)
{
    const bool first = stream->just_entered;
    stream->just_entered = false;
    bool closed = false;
    SFL_TRY(accept_character(stream, bracket, &closed, error));
    *found = !closed;
    return closed || first ? SFL_OK
                           : expect(stream, ',', "a comma or a closing bracket is missing", error);
}

sfl_status sfl_json_stream_key(sfl_json_stream *stream, char *key, size_t size, sfl_error *error)
{
    json_t *name = NULL;
    SFL_TRY(sfl_json_stream_value(stream, &name, error));
    const bool is_name = json_is_string(name);
    snprintf(key, size, "%s", is_name ? json_string_value(name) : "");
    json_decref(name);
    if (!is_name) {
        return refuse_syntax(stream, stream->line, "a name in quotes is missing", error);
    }
    return expect(stream, ':', "a colon is missing after a name", error);
}

sfl_status sfl_json_stream_end(sfl_json_stream *stream, sfl_error *error)
{
    int next = 0;
    SFL_TRY(peek(stream, &next, error));
    return next == END_OF_TEXT
               ? SFL_OK
               : refuse_syntax(stream, stream->line, "text follows the last bracket", error);
}
