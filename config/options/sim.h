/* The settings of `sflink sim`. */
#ifndef SFL_CONFIG_OPTIONS_SIM_H
#define SFL_CONFIG_OPTIONS_SIM_H

#include <stdbool.h>
#include <stdint.h>

#define SFL_MAX_TRIALS 1000000000000000

typedef struct {
    const char *snrs;            /* for sfl_sweep_parse */
    const char *decoders, *fecs; /* names, with commas between */
    int64_t nr;
    bool per_codeword;
    bool phy, ideal;

    int64_t trials; /* unset: stop at `errors` or at `max_trials` */
    int64_t errors, max_trials;

    int64_t threads;
    const char *shard;
    bool merge;
} sfl_sim_settings;

#endif
