/* The files that a run will write, checked before any is touched. */
#ifndef SFL_APP_LINK_PATHS_H
#define SFL_APP_LINK_PATHS_H

#include "config/settings.h"

/* Refuses an output that cannot be written, or that is also an input or another output. */
sfl_status sfl_paths_check(const sfl_settings *settings, sfl_error *error);

/* Whether payloads or samples go to standard output, so that the summary must not. */
bool sfl_paths_use_stdout(const sfl_settings *settings);

#endif
