/* INI text to settings: a user's file, or what a recording keeps for its replay. */
#include <ini.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/text.h"
#include "config/settings.h"
#include "config/table.h"
#include "config/value.h"

#define MAX_SECTION 64

typedef struct {
    sfl_settings *settings;
    sfl_origin origin;
    char section[MAX_SECTION];
    const char *line; /* being read, without its indent */
    sfl_status status;
    sfl_error *error;
} settings_reader;

static bool is_comment_mark(char letter)
{
    return letter == ';' || letter == '#';
}

/* Takes off quotes and a comment, in place. Without quotes, a comment starts after a space. */
static sfl_status unwrap_value(char *value, sfl_error *error)
{
    const char quote = value[0];
    if (quote != '"' && quote != '\'') {
        for (char *at = value; *at; at++) {
            if (is_comment_mark(*at) && (at == value || at[-1] == ' ' || at[-1] == '\t')) {
                *at = '\0';
                break;
            }
        }
        sfl_text_trim(value);
        return SFL_OK;
    }
    char *from = value + 1;
    for (; *from && (*from != quote || from[1] == quote); from++) {
        from += *from == quote;
        *value++ = *from;
    }
    if (!*from) {
        return sfl_refuse(error, "the quote is never closed; end the value with %c", quote);
    }
    *value = '\0';
    const char *rest = sfl_text_trim(from + 1);
    if (*rest && !is_comment_mark(*rest)) {
        return sfl_refuse(error,
                          "text follows the closing quote; put quotes round the whole value");
    }
    return SFL_OK;
}

/* A section matters only where two rows share a name: then its own row is meant. */
static const sfl_option *find_row(const settings_reader *reader, const char *key)
{
    for (const sfl_option_group *const *group = sfl_option_groups; *group; group++) {
        const sfl_option *found = NULL;
        for (size_t i = 0; i < (*group)->count; i++) {
            const sfl_option *option = &(*group)->options[i];
            if (strcasecmp(reader->section, (*group)->section) == 0 &&
                sfl_option_is_named(option, key) &&
                (!found || (option->commands & reader->settings->command))) {
                found = option;
            }
        }
        if (found) {
            return found;
        }
    }
    const sfl_option *own = sfl_option_find(key, reader->settings->command);
    return own ? own : sfl_option_find(key, SFL_EVERY_COMMAND);
}

static sfl_status apply_key(settings_reader *reader, const char *key, const char *value)
{
    sfl_error *error = reader->error;
    const sfl_option *option = find_row(reader, key);
    if (reader->origin == SFL_FROM_RECORDING && !(option && option->for_replay)) {
        return SFL_OK;
    }
    if (!option) {
        const sfl_option *nearest = sfl_option_nearest(key, SFL_EVERY_COMMAND);
        return nearest ? sfl_refuse(error, "unknown key; did you mean %s?", nearest->name)
                       : sfl_refuse(error, "unknown key; --dump-config lists them");
    }
    if (option->flag_only) {
        return sfl_refuse(error, "this works only as a flag, --%s", option->name);
    }
    if (!(option->commands & reader->settings->command) || !*value) {
        return SFL_OK;
    }
    return sfl_value_set(reader->settings, option, value, reader->origin, error);
}

static int on_key(void *user, const char *section, const char *key, const char *cut_value)
{
    (void)section;
    (void)cut_value;
    settings_reader *reader = user;
    char *copy = strdup(reader->line + strcspn(reader->line, "=:") + 1);
    if (!copy) {
        reader->status = sfl_out_of_memory(reader->error);
        return 0;
    }
    char *value = sfl_text_trim(copy);
    reader->status = unwrap_value(value, reader->error);
    if (reader->status == SFL_OK) {
        reader->status = apply_key(reader, key, value);
    }
    free(copy);
    return reader->status == SFL_OK;
}

static sfl_status read_line(settings_reader *reader, const char *line)
{
    reader->line = line;
    char start[128];
    snprintf(start, sizeof start, "%s", line);
    if (ini_parse_string(start, on_key, reader) != 0 && reader->status == SFL_OK) {
        return sfl_refuse(reader->error, "write key = value, [section] or ; comment");
    }
    if (line[0] == '[') {
        snprintf(reader->section, sizeof reader->section, "%.*s", (int)strcspn(line + 1, "]"),
                 line + 1);
    }
    return reader->status;
}

static sfl_status read_text(settings_reader *reader, const char *text, const char *name)
{
    char *copy = strdup(text);
    if (!copy) {
        return sfl_out_of_memory(reader->error);
    }
    sfl_status status = SFL_OK;
    char *rest = copy;
    for (int number = 1; rest && status == SFL_OK; number++) {
        const char *line = sfl_text_trim(strsep(&rest, "\n"));
        status = read_line(reader, line);
        if (status != SFL_OK) {
            sfl_error_set(reader->error, "%s:%d: %.200s: %s", name, number, line,
                          reader->error->message);
        }
    }
    free(copy);
    return status;
}

sfl_status sfl_settings_read_ini(sfl_settings *settings, const char *text, const char *name,
                                 sfl_error *error)
{
    settings_reader reader = {.settings = settings, .origin = SFL_FROM_FILE, .error = error};
    return read_text(&reader, text, name);
}

sfl_status sfl_settings_apply_replay(sfl_settings *settings, const char *text, sfl_error *error)
{
    settings_reader reader = {.settings = settings, .origin = SFL_FROM_RECORDING, .error = error};
    return read_text(&reader, text, "the recording's settings");
}
