/* Each list ends in spaces, which JSON ignores, and a new record overwrites some of them:
 *
 *     { "global": {...}, "captures": [ records, spaces ], "annotations": [ records, spaces ] }
 *
 * The kernel may abandon a killed process's write between two pages but not inside one, so no
 * record crosses a page boundary. Annotations get more room by moving the closing brackets.
 * Captures, which are rare, get it by copying the file and renaming the copy into place. */
#include "radio/recording/metadata_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/memory.h"
#include "radio/recording/target.h"

#define PAGE_BYTES 4096
#define FIRST_ROOM_BYTES ((int64_t)2 * PAGE_BYTES)
#define CAPTURE_ROOM_GROWTH 4
#define MOST_ANNOTATION_ROOM_BYTES ((int64_t)1 << 20)
/* A file is not copied at its close to save less than this part of it. */
#define WORTHWHILE_SAVING 0.001

static const char before_lists[] = ",\n  \"captures\": [";
static const char between_lists[] = "\n  ],\n  \"annotations\": [";
static const char closing[] = "\n  ]\n}\n";

/* Offsets in the file. */
typedef struct {
    int64_t begin; /* just after the opening bracket */
    int64_t end;   /* of the records */
    int64_t limit; /* of the spaces */
} list;

struct sfl_metadata_file {
    sfl_target target;
    list captures, annotations;
};

static sfl_status write_text(const sfl_target *target, const char *text, int64_t offset,
                             sfl_error *error)
{
    return sfl_target_write(target, text, strlen(text), offset, error);
}

static sfl_status write_spaces(const sfl_target *target, int64_t from, int64_t to, sfl_error *error)
{
    char spaces[PAGE_BYTES];
    memset(spaces, ' ', sizeof spaces);
    for (; from < to; from += PAGE_BYTES) {
        SFL_TRY(
            sfl_target_write(target, spaces, (size_t)SFL_MIN(to - from, PAGE_BYTES), from, error));
    }
    return SFL_OK;
}

static int64_t next_page(int64_t offset)
{
    return (int64_t)sfl_round_up((size_t)offset, PAGE_BYTES);
}

static sfl_status copy_bytes(int source, int64_t from, int64_t count, const sfl_target *target,
                             int64_t to, sfl_error *error)
{
    char buffer[4 * PAGE_BYTES];
    for (int64_t done = 0; done < count;) {
        const size_t wanted = (size_t)SFL_MIN(count - done, (int64_t)sizeof buffer);
        const ssize_t got = pread(source, buffer, wanted, from + done);
        if (got <= 0) {
            return sfl_fail(error, "cannot copy the metadata to %s: %s", target->path.text,
                            got < 0 ? strerror(errno) : "something else has shortened it");
        }
        SFL_TRY(sfl_target_write(target, buffer, (size_t)got, to + done, error));
        done += got;
    }
    return SFL_OK;
}

/* Given where the captures end, places the rest: no room for annotations, and this much for
 * captures. */
static void lay_out(sfl_metadata_file *file, int64_t capture_room)
{
    const int64_t annotation_bytes = file->annotations.end - file->annotations.begin;
    file->captures.limit = file->captures.end + capture_room;
    file->annotations.begin = file->captures.limit + (int64_t)strlen(between_lists);
    file->annotations.end = file->annotations.begin + annotation_bytes;
    file->annotations.limit = file->annotations.end;
}

static sfl_status write_punctuation(const sfl_metadata_file *file, sfl_error *error)
{
    SFL_TRY(write_spaces(&file->target, file->captures.end, file->captures.limit, error));
    SFL_TRY(write_text(&file->target, between_lists, file->captures.limit, error));
    return write_text(&file->target, closing, file->annotations.limit, error);
}

static sfl_status write_copy(const sfl_metadata_file *file, int source, sfl_metadata_file *copy,
                             sfl_error *error)
{
    const char *path = file->target.path.text;
    const list *annotations = &file->annotations;
    SFL_TRY(sfl_target_open(&copy->target, sfl_path_of("%s.%d.tmp", path, getpid()).text, error));
    SFL_TRY(copy_bytes(source, 0, file->captures.end, &copy->target, 0, error));
    SFL_TRY(copy_bytes(source, annotations->begin, annotations->end - annotations->begin,
                       &copy->target, copy->annotations.begin, error));
    SFL_TRY(write_punctuation(copy, error));
    if (rename(copy->target.path.text, path) != 0) {
        return sfl_fail(error, "cannot replace %s: %s", path, strerror(errno));
    }
    return SFL_OK;
}

/* If this fails, the file is as it was. */
static sfl_status rewrite(sfl_metadata_file *file, int64_t capture_room, sfl_error *error)
{
    const int source = open(file->target.path.text, O_RDONLY | O_CLOEXEC);
    if (source < 0) {
        return sfl_fail(error, "cannot read back %s: %s", file->target.path.text, strerror(errno));
    }
    sfl_metadata_file copy = *file;
    lay_out(&copy, capture_room);
    const sfl_status status = write_copy(file, source, &copy, error);
    close(source);

    sfl_error lesser;
    if (status != SFL_OK) {
        unlink(copy.target.path.text);
        sfl_target_close(&copy.target, &lesser);
        return SFL_FAILED;
    }
    copy.target.path = file->target.path;
    sfl_target_close(&file->target, &lesser);
    *file = copy;
    return SFL_OK;
}

/* The spaces go in first, where they are harmless, so a full disk leaves a valid file. */
static sfl_status move_closing(sfl_metadata_file *file, int64_t to, sfl_error *error)
{
    const int64_t from = file->annotations.limit;
    const int64_t length = (int64_t)strlen(closing);
    SFL_TRY(write_spaces(&file->target, from + length, to + length, error));
    SFL_TRY(write_text(&file->target, closing, to, error));
    file->annotations.limit = to;
    return write_spaces(&file->target, from, from + length, error);
}

static sfl_status write_outline(sfl_metadata_file *file, const char *path, const char *head,
                                sfl_error *error)
{
    SFL_TRY(sfl_target_open(&file->target, path, error));
    const int64_t open_length = (int64_t)(strlen(head) - strlen("\n}"));
    SFL_TRY(sfl_target_write(&file->target, head, (size_t)open_length, 0, error));
    SFL_TRY(write_text(&file->target, before_lists, open_length, error));
    file->captures.begin = open_length + (int64_t)strlen(before_lists);
    file->captures.end = file->captures.begin;
    lay_out(file, FIRST_ROOM_BYTES);
    return write_punctuation(file, error);
}

sfl_status sfl_metadata_file_create(sfl_metadata_file **out, const char *path, const char *head,
                                    sfl_error *error)
{
    sfl_metadata_file *file = sfl_alloc(1, sizeof *file);
    if (!file) {
        return sfl_out_of_memory(error);
    }
    const sfl_status status = write_outline(file, path, head, error);
    if (status != SFL_OK) {
        sfl_error lesser;
        sfl_target_close(&file->target, &lesser);
        free(file);
        return status;
    }
    *out = file;
    return SFL_OK;
}

/* For the longest record, even if it has to wait for the next page. */
static bool has_room(const list *records)
{
    return records->limit - records->end >= 4 * SFL_MAX_RECORD_BYTES;
}

static sfl_status add(const sfl_target *target, list *records, const char *record, sfl_error *error)
{
    char line[2 * SFL_MAX_RECORD_BYTES];
    const int length =
        snprintf(line, sizeof line, "%s\n    %s", records->end > records->begin ? "," : "", record);
    const int64_t page_end = next_page(records->end + 1);
    const int64_t offset = records->end + length <= page_end ? records->end : page_end;
    SFL_TRY(write_text(target, line, offset, error));
    records->end = offset + length;
    return SFL_OK;
}

sfl_status sfl_metadata_file_add_capture(sfl_metadata_file *file, const char *record,
                                         sfl_error *error)
{
    list *captures = &file->captures;
    if (!has_room(captures)) {
        SFL_TRY(rewrite(file, CAPTURE_ROOM_GROWTH * (captures->end - captures->begin), error));
    }
    return add(&file->target, captures, record, error);
}

sfl_status sfl_metadata_file_add_annotation(sfl_metadata_file *file, const char *record,
                                            sfl_error *error)
{
    list *annotations = &file->annotations;
    if (!has_room(annotations)) {
        const int64_t room = SFL_MIN(annotations->end, MOST_ANNOTATION_ROOM_BYTES);
        SFL_TRY(move_closing(file, next_page(annotations->limit + room), error));
    }
    return add(&file->target, annotations, record, error);
}

sfl_status sfl_metadata_file_close(sfl_metadata_file *file, sfl_error *error)
{
    if (!file) {
        return SFL_OK;
    }
    const int64_t spare =
        file->captures.limit - file->captures.end + file->annotations.limit - file->annotations.end;
    if ((double)spare > WORTHWHILE_SAVING * (double)file->annotations.limit) {
        /* Without space for the copy, the file is complete as it stands. */
        sfl_error harmless;
        rewrite(file, 0, &harmless);
    }
    const sfl_status status = sfl_target_close(&file->target, error);
    free(file);
    return status;
}
