/* The settings of `sflink bench`. */
#ifndef SFL_CONFIG_OPTIONS_BENCH_H
#define SFL_CONFIG_OPTIONS_BENCH_H

#include <stdbool.h>

typedef struct {
    double warm_up_s;
    bool latency_only;
} sfl_bench_settings;

#endif
