/* Progress on standard error: a bar on a terminal, and elsewhere a line now and then. Work that
 * ends quickly shows neither. One thread at a time. */
#ifndef SFL_APP_OUTPUT_PROGRESS_H
#define SFL_APP_OUTPUT_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    bool on_terminal, is_shown;
    int64_t next_ns;
} sfl_progress;

sfl_progress sfl_progress_begin(void);

/* Whether it is time for another update. */
bool sfl_progress_is_due(const sfl_progress *progress);

/* `fraction` runs from 0 to 1. Does nothing unless an update is due. */
void sfl_progress_show(sfl_progress *progress, double fraction, const char *note);

/* Clears the bar, so that other text can follow. */
void sfl_progress_end(sfl_progress *progress);

#endif
