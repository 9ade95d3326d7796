/* The settings of a simulation, checked and taken apart. */
#ifndef SFL_APP_SIM_PLAN_H
#define SFL_APP_SIM_PLAN_H

#include "app/sim/results.h"
#include "config/settings.h"

/* Positions in a list of names, each at most once. */
typedef struct {
    int count;
    int chosen[8];
} sfl_choices;

typedef struct {
    const sfl_settings *settings;
    sfl_choices decoders, fecs;
    int64_t most_trials;
    int64_t enough_errors; /* INT64_MAX if the number of trials is exact */
    int threads;
} sfl_sim_plan;

/* Also gives `results` its settings, SNRs and shard. */
sfl_status sfl_sim_plan_read(sfl_sim_plan *plan, const sfl_settings *settings, sfl_results *results,
                             sfl_error *error);

#endif
