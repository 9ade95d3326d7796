/* The command line: --name value, --name=value, --switch, --no-switch, operands, and -- before
 * operands that start with a dash. */
#ifndef SFL_CONFIG_FLAGS_H
#define SFL_CONFIG_FLAGS_H

#include "config/settings.h"

/* Sets the options, and lists the other arguments in `operands`, which has room for them all. */
sfl_status sfl_flags_read(sfl_settings *settings, int count, char *const *arguments,
                          const char **operands, sfl_error *error);

#endif
