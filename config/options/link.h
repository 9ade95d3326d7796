/* The settings of the commands that stream frames. */
#ifndef SFL_CONFIG_OPTIONS_LINK_H
#define SFL_CONFIG_OPTIONS_LINK_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t payload_bytes;
} sfl_link_settings;

#endif
