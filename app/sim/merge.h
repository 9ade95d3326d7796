/* Adds up what the shards of one simulation printed with --json. */
#ifndef SFL_APP_SIM_MERGE_H
#define SFL_APP_SIM_MERGE_H

#include "app/sim/results.h"

/* `results` starts zeroed. Refuses anything but every shard once, finished, with equal settings. */
sfl_status sfl_sim_merge(sfl_results *results, const char *const *paths, size_t count,
                         sfl_error *error);

#endif
