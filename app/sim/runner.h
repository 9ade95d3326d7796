/* Runs an experiment on several threads. Batches are counted in their order, not as they finish, so
 * the stop rule ends each point at the same trial whatever the number of threads. */
#ifndef SFL_APP_SIM_RUNNER_H
#define SFL_APP_SIM_RUNNER_H

#include "app/sim/experiment.h"

/* Fills in the curves and the tallies. Ctrl-C ends it early, with what has been counted. */
sfl_status sfl_sim_run(const sfl_experiment *experiment, const sfl_sim_plan *plan,
                       sfl_results *results, sfl_error *error);

#endif
