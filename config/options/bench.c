#include "config/settings.h"
#include "config/table.h"

static const sfl_option options[] = {
    {
        .name = "warm-up",
        .commands = SFL_BENCH,
        .type = SFL_OPTION_REAL,
        .offset = SFL_FIELD(bench.warm_up_s),
        .value = "SECONDS",
        .preset = "0.5",
        .unit = "s",
        .min = 0,
        .max = 3600,
        .help = "Time at the start that is not measured",
    },
    {
        .name = "latency-only",
        .commands = SFL_BENCH,
        .type = SFL_OPTION_SWITCH,
        .offset = SFL_FIELD(bench.latency_only),
        .help = "Skip the throughput runs and the search for the highest rate",
    },
};

const sfl_option_group sfl_bench_options = SFL_OPTION_GROUP("Benchmark", "bench", options);
