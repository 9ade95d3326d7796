#include "app/sim/experiment.h"

static sfl_status create(void **out, const sfl_sim_plan *plan, sfl_results *results,
                         sfl_error *error)
{
    (void)out, (void)plan, (void)results;
    return sfl_refuse(error, "--phy is not written yet");
}

const sfl_experiment sfl_frame_experiment = {.create = create};
