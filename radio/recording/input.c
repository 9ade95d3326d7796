#include "radio/recording/input.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sha2.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/memory.h"
#include "radio/recording/path.h"

/* Large enough that system calls cost little, and small enough for the second-level cache. */
#define WINDOW_BYTES ((size_t)256 * 1024)
#define PIPE_BYTES (1024 * 1024)
#define PIPE_WAIT_MS 50

struct sfl_input {
    sfl_path name;
    int file;                /* -1 for memory */
    struct archive *archive; /* reads `file`, or is NULL */
    bool seekable;
    int64_t size;
    uint8_t *window;
    int64_t window_offset; /* of window[0] */
    size_t filled;
    bool ended;
};

static sfl_status create(sfl_input **out, const char *name, size_t window_bytes, sfl_error *error)
{
    sfl_input *input = sfl_alloc(1, sizeof *input);
    uint8_t *window = sfl_alloc(window_bytes, 1);
    if (!input || !window) {
        free(input);
        free(window);
        return sfl_out_of_memory(error);
    }
    *input = (sfl_input){.name = sfl_path_of("%s", name), .file = -1, .size = -1, .window = window};
    *out = input;
    return SFL_OK;
}

static sfl_status open_file(sfl_input *input, const char *path, sfl_error *error)
{
    /* Without O_NONBLOCK, opening a FIFO would wait for its writer, past any Ctrl-C. */
    input->file = sfl_path_is_standard(path) ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                             : open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    const char *name = input->name.text;
    struct stat facts;
    if (input->file < 0 || fstat(input->file, &facts) != 0) {
        return sfl_refuse(error, "%s: %s", name, strerror(errno));
    }
    if (S_ISDIR(facts.st_mode)) {
        return sfl_refuse(error, "%s is a folder; name a recording in it", name);
    }
    if (isatty(input->file)) {
        return sfl_refuse(error, "%s is a terminal; pipe samples in, or name a file", name);
    }
    if (S_ISREG(facts.st_mode)) {
        /* The writer looks for this lock before it overwrites a file. */
        flock(input->file, LOCK_SH | LOCK_NB);
        input->seekable = true;
        input->size = facts.st_size - lseek(input->file, 0, SEEK_CUR);
    } else if (S_ISFIFO(facts.st_mode)) {
        /* A deeper pipe means fewer wake-ups; the system may say no. */
        fcntl(input->file, F_SETPIPE_SZ, PIPE_BYTES);
    }
    return SFL_OK;
}

static sfl_status refuse_archive(const sfl_input *input, sfl_error *error)
{
    const char *cause = archive_error_string(input->archive);
    return sfl_refuse(error, "%s: the archive is damaged, cut short or not a tar file (%s)",
                      input->name.text, cause ? cause : "no cause given");
}

static sfl_status open_archive(sfl_input *input, const char *path, sfl_error *error)
{
    SFL_TRY(open_file(input, path, error));
    if (!input->seekable) {
        return sfl_refuse(error,
                          "%s: an archive has to be a regular file, since its metadata may come "
                          "after its samples",
                          path);
    }
    input->seekable = false;
    input->archive = archive_read_new();
    if (!input->archive) {
        return sfl_out_of_memory(error);
    }
    archive_read_support_format_tar(input->archive);
    archive_read_support_format_zip_seekable(input->archive);
    archive_read_support_filter_gzip(input->archive);
    archive_read_support_filter_xz(input->archive);
    if (archive_read_open_fd(input->archive, input->file, WINDOW_BYTES) != ARCHIVE_OK) {
        return refuse_archive(input, error);
    }
    return SFL_OK;
}

/* Moves to the next member and sets the size. *name is NULL after the last, and empty for a
 * member that is not a file. */
static sfl_status next_member(sfl_input *input, const char **name, sfl_error *error)
{
    struct archive_entry *entry = NULL;
    const int result = archive_read_next_header(input->archive, &entry);
    *name = NULL;
    if (result == ARCHIVE_EOF) {
        return SFL_OK;
    }
    if (result < ARCHIVE_WARN) {
        return refuse_archive(input, error);
    }
    const char *stored = archive_entry_pathname(entry);
    *name = stored && archive_entry_filetype(entry) == AE_IFREG ? stored : "";
    *name += strncmp(*name, "./", 2) == 0 ? 2 : 0;
    input->size = archive_entry_size(entry);
    return SFL_OK;
}

static sfl_status open_member(sfl_input *input, const char *archive, const char *path,
                              sfl_error *error)
{
    SFL_TRY(open_archive(input, archive, error));
    const char *name = NULL;
    do {
        SFL_TRY(next_member(input, &name, error));
    } while (name && strcmp(name, path) != 0);
    return name ? SFL_OK : sfl_refuse(error, "%s holds no file %s", archive, path);
}

sfl_status sfl_input_open(sfl_input **out, const char *archive, const char *path, sfl_error *error)
{
    const sfl_path name =
        archive ? sfl_path_of("%s/%s", archive, path)
                : sfl_path_of("%s", sfl_path_is_standard(path) ? "standard input" : path);
    sfl_input *input = NULL;
    SFL_TRY(create(&input, name.text, WINDOW_BYTES, error));
    const sfl_status status =
        archive ? open_member(input, archive, path, error) : open_file(input, path, error);
    if (status != SFL_OK) {
        sfl_input_close(input);
        return status;
    }
    *out = input;
    return SFL_OK;
}

sfl_status sfl_input_open_memory(sfl_input **out, const char *name, const void *bytes, size_t count,
                                 sfl_error *error)
{
    SFL_TRY(create(out, name, count + 1, error));
    sfl_input *input = *out;
    memcpy(input->window, bytes, count);
    input->filled = count;
    input->size = (int64_t)count;
    input->ended = true;
    return SFL_OK;
}

void sfl_input_close(sfl_input *input)
{
    if (!input) {
        return;
    }
    archive_read_free(input->archive);
    if (input->file >= 0) {
        close(input->file);
    }
    free(input->window);
    free(input);
}

const char *sfl_input_name(const sfl_input *input)
{
    return input->name.text;
}

int64_t sfl_input_size(const sfl_input *input)
{
    return input->size;
}

/* Drops what lies before `offset`. What a pipe or an archive has yet to give must still be read. */
static void slide_window(sfl_input *input, int64_t offset)
{
    const size_t dropped = (size_t)SFL_MIN(offset - input->window_offset, (int64_t)input->filled);
    input->filled -= dropped;
    input->window_offset += (int64_t)dropped;
    memmove(input->window, input->window + dropped, input->filled);
    if (input->seekable && offset > input->window_offset) {
        input->ended = offset >= input->size ||
                       lseek(input->file, offset - input->window_offset, SEEK_CUR) < 0;
        input->window_offset = offset;
    }
}

static sfl_status read_more(sfl_input *input, sfl_error *error)
{
    uint8_t *space = input->window + input->filled;
    const size_t room = WINDOW_BYTES - input->filled;
    struct pollfd readable = {.fd = input->file, .events = POLLIN};
    if (input->size < 0 && poll(&readable, 1, PIPE_WAIT_MS) <= 0) {
        return SFL_OK;
    }
    const ssize_t count = input->archive ? archive_read_data(input->archive, space, room)
                                         : read(input->file, space, room);
    if (count >= 0) {
        input->filled += (size_t)count;
        input->ended = count == 0;
        return SFL_OK;
    }
    if (input->archive) {
        return refuse_archive(input, error);
    }
    return errno == EAGAIN || errno == EINTR
               ? SFL_OK
               : sfl_fail(error, "cannot read %s: %s", input->name.text, strerror(errno));
}

static size_t bytes_from(const sfl_input *input, int64_t offset)
{
    const int64_t count = input->window_offset + (int64_t)input->filled - offset;
    return (size_t)SFL_MAX(count, 0);
}

sfl_status sfl_input_view(sfl_input *input, int64_t offset, size_t least, sfl_view *view,
                          sfl_error *error)
{
    while (bytes_from(input, offset) < least && !input->ended) {
        slide_window(input, offset);
        if (!input->ended) {
            SFL_TRY(read_more(input, error));
        }
        if (input->size < 0) {
            break;
        }
    }
    view->count = bytes_from(input, offset);
    view->bytes = input->window + input->filled - view->count;
    view->ended = input->ended;
    return SFL_OK;
}

sfl_status sfl_input_hash(sfl_sha512 *out, const char *archive, const char *path, sfl_error *error)
{
    sfl_input *input = NULL;
    SFL_TRY(sfl_input_open(&input, archive, path, error));
    sfl_status status = SFL_OK;
    if (input->size < 0) {
        status = sfl_refuse(error, "%s is not a regular file, so it has no checksum", path);
    }
    SHA2_CTX hash;
    SHA512Init(&hash);
    sfl_view view = {0};
    for (int64_t offset = 0; status == SFL_OK && !view.ended; offset += (int64_t)view.count) {
        status = sfl_input_view(input, offset, 1, &view, error);
        if (status == SFL_OK) {
            SHA512Update(&hash, view.bytes, view.count);
        }
    }
    SHA512End(&hash, out->digits);
    sfl_input_close(input);
    return status;
}

static sfl_status list_members(sfl_input *input, const char *archive, sfl_listing *listing,
                               sfl_error *error)
{
    SFL_TRY(open_archive(input, archive, error));
    for (size_t seen = 0;; seen++) {
        const char *name = NULL;
        SFL_TRY(next_member(input, &name, error));
        if (!name) {
            return SFL_OK;
        }
        if (seen == SFL_MAX_ARCHIVE_MEMBERS) {
            return sfl_refuse(error, "%s has more than the limit of %d members; unpack it", archive,
                              SFL_MAX_ARCHIVE_MEMBERS);
        }
        /* macOS's tar puts a ._NAME of attributes beside each file. */
        if (*name && strncmp(sfl_path_file_name(name), "._", 2) != 0) {
            listing->names[listing->count] = strndup(name, PATH_MAX);
            if (!listing->names[listing->count++]) {
                return sfl_out_of_memory(error);
            }
        }
    }
}

sfl_status sfl_input_list(sfl_listing **out, const char *archive, sfl_error *error)
{
    sfl_input *input = NULL;
    SFL_TRY(create(&input, archive, 1, error));
    sfl_listing *listing = sfl_alloc(1, sizeof *listing);
    const sfl_status status =
        listing ? list_members(input, archive, listing, error) : sfl_out_of_memory(error);
    sfl_input_close(input);
    if (status != SFL_OK) {
        sfl_listing_destroy(listing);
        return status;
    }
    *out = listing;
    return SFL_OK;
}

void sfl_listing_destroy(sfl_listing *listing)
{
    for (size_t i = 0; listing && i < listing->count; i++) {
        free(listing->names[i]);
    }
    free(listing);
}
