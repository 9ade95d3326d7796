/* The options of a command, for --help. */
#include <string.h>

#include "config/settings.h"
#include "config/table.h"
#include "config/value.h"

#define TEXT_COLUMN 26
#define LINE_WIDTH 80

/* Prints `text` from TEXT_COLUMN on, breaking lines between words. */
static void print_wrapped(const char *text, int column, FILE *out)
{
    bool line_is_new = true;
    while (*text) {
        const int length = (int)strcspn(text, " ");
        if (line_is_new ? column >= TEXT_COLUMN - 1 : column + 1 + length > LINE_WIDTH) {
            fputc('\n', out);
            column = 0;
            line_is_new = true;
        }
        const int spaces = line_is_new ? TEXT_COLUMN - column : 1;
        fprintf(out, "%*s%.*s", spaces, "", length, text);
        column += spaces + length;
        line_is_new = false;
        text += length + strspn(text + length, " ");
    }
    fputc('\n', out);
}

static void print_option(const sfl_option *option, FILE *out)
{
    const bool has_choices = option->type == SFL_OPTION_CHOICE;
    char text[1024];
    snprintf(text, sizeof text, "%s%s%s%s%s%s", option->help, has_choices ? ": " : "",
             has_choices ? sfl_value_describe_limits(option).text : "",
             option->preset ? " (default " : "", option->preset ? option->preset : "",
             option->preset ? ")" : "");
    const int column = fprintf(out, "  --%s %s", option->name, option->value ? option->value : "");
    print_wrapped(text, column, out);
}

void sfl_settings_print_help(sfl_command command, FILE *out)
{
    for (const sfl_option_group *const *group = sfl_option_groups; *group; group++) {
        bool has_heading = false;
        for (size_t i = 0; i < (*group)->count; i++) {
            const sfl_option *option = &(*group)->options[i];
            if (!(option->commands & command)) {
                continue;
            }
            if (!has_heading) {
                fprintf(out, "\n%s:\n", (*group)->title);
                has_heading = true;
            }
            print_option(option, out);
        }
    }
}
