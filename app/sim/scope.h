/* Which options bear on which use of `sflink sim`: codewords, --phy or --merge. */
#ifndef SFL_APP_SIM_SCOPE_H
#define SFL_APP_SIM_SCOPE_H

#include <jansson.h>

#include "codec/code.h"
#include "config/settings.h"

/* Refuses a flag that changes an option from its default but would have no effect. */
sfl_status sfl_sim_check_scope(const sfl_settings *settings, sfl_error *error);

/* Without --phy, refuses a --channel that this code would not meet. */
sfl_status sfl_sim_check_channel(const sfl_settings *settings, const sfl_code_info *code,
                                 sfl_error *error);

/* The options that decide the counts, with _ for - in their names. NULL if there is no memory. */
json_t *sfl_sim_settings_json(const sfl_settings *settings);

#endif
