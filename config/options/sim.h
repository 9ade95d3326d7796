/* The settings of `sflink sim`. */
#ifndef SFL_CONFIG_OPTIONS_SIM_H
#define SFL_CONFIG_OPTIONS_SIM_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t trials;
} sfl_sim_settings;

#endif
