/* The table of every option. */
#ifndef SFL_CONFIG_TABLE_H
#define SFL_CONFIG_TABLE_H

#include "config/option.h"

/* Each is defined in config/options/. */
extern const sfl_option_group sfl_general_options;
extern const sfl_option_group sfl_link_options;
extern const sfl_option_group sfl_phy_options;
extern const sfl_option_group sfl_radio_options;
extern const sfl_option_group sfl_uhd_options;
extern const sfl_option_group sfl_emulator_options;
extern const sfl_option_group sfl_recording_options;
extern const sfl_option_group sfl_code_options;
extern const sfl_option_group sfl_sim_options;
extern const sfl_option_group sfl_bench_options;

/* In the order of --help, then NULL. */
extern const sfl_option_group *const sfl_option_groups[];

/* The rows of all groups in turn, from 0; NULL past the last. */
const sfl_option *sfl_option_at(size_t position);

/* Whether `name` is the option's, whatever its case and with _ or a space for a dash. */
bool sfl_option_is_named(const sfl_option *option, const char *name);

/* The first row of this name that any of `commands` takes, or NULL. */
const sfl_option *sfl_option_find(const char *name, unsigned commands);

/* The row that a mistyped name most likely means, or NULL if none is close. */
const sfl_option *sfl_option_nearest(const char *name, unsigned commands);

typedef struct {
    char text[64];
} sfl_command_list;

/* "link, tx, rx" */
sfl_command_list sfl_command_names(unsigned commands);

#endif
