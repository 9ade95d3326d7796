#include "config/settings.h"
#include "config/table.h"

static const sfl_option options[] = {
    {
        .name = "trials",
        .commands = SFL_SIM,
        .type = SFL_OPTION_INTEGER,
        .offset = SFL_FIELD(sim.trials),
        .value = "N",
        .min = 1,
        .max = 1e15,
        .help = "Exact number of trials a point",
    },
};

const sfl_option_group sfl_sim_options = SFL_OPTION_GROUP("Simulation", "sim", options);
