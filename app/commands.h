/* The commands. Each prints its result on standard output; main prints any error. */
#ifndef SFL_APP_COMMANDS_H
#define SFL_APP_COMMANDS_H

#include "config/settings.h"

/* link, tx and rx */
sfl_status sfl_command_stream(sfl_settings *settings, sfl_error *error);
sfl_status sfl_command_code(sfl_settings *settings, sfl_error *error);
sfl_status sfl_command_sim(sfl_settings *settings, sfl_error *error);
sfl_status sfl_command_bench(sfl_settings *settings, sfl_error *error);

typedef struct {
    const char *name;
    sfl_command id;
    sfl_status (*run)(sfl_settings *settings, sfl_error *error);
    const char *operands;
    const char *job;
    const char *example;
} sfl_command_info;

/* Ends in an entry with no name. */
extern const sfl_command_info sfl_commands[];

#endif
