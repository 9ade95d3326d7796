#include "app/output/progress.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/numeric.h"

#define BAR_PERIOD_NS (200 * SFL_NS_PER_MS)
#define LINE_PERIOD_NS (10 * SFL_NS_PER_S)
#define USUAL_COLUMNS 80
#define CLEAR_TO_END "\033[K"

static const char full_bar[] = "####################";

static int64_t period_ns(const sfl_progress *progress)
{
    return progress->on_terminal ? BAR_PERIOD_NS : LINE_PERIOD_NS;
}

sfl_progress sfl_progress_begin(void)
{
    const char *terminal = getenv("TERM");
    const bool is_dumb = terminal && strcmp(terminal, "dumb") == 0;
    sfl_progress progress = {.on_terminal = isatty(STDERR_FILENO) && !is_dumb};
    progress.next_ns = sfl_now_ns() + period_ns(&progress);
    return progress;
}

static int columns(void)
{
    struct winsize size;
    const bool is_known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
    return is_known ? size.ws_col : USUAL_COLUMNS;
}

bool sfl_progress_is_due(const sfl_progress *progress)
{
    return sfl_now_ns() >= progress->next_ns;
}

void sfl_progress_show(sfl_progress *progress, double fraction, const char *note)
{
    if (!sfl_progress_is_due(progress)) {
        return;
    }
    progress->next_ns = sfl_now_ns() + period_ns(progress);
    fraction = fmin(fmax(fraction, 0), 1);
    const int percent = (int)(100 * fraction);
    if (!progress->on_terminal) {
        fprintf(stderr, "%3d%%  %s\n", percent, note);
        return;
    }
    const int width = (int)strlen(full_bar);
    char line[512];
    snprintf(line, sizeof line, "[%-*.*s] %3d%%  %s", width, (int)(width * fraction), full_bar,
             percent, note);
    /* A line that wrapped could not be drawn over. */
    fprintf(stderr, "\r%.*s" CLEAR_TO_END, columns() - 1, line);
    progress->is_shown = true;
}

void sfl_progress_end(sfl_progress *progress)
{
    if (progress->is_shown) {
        fputs("\r" CLEAR_TO_END, stderr);
        progress->is_shown = false;
    }
}
