/* The settings of `sflink code`. */
#ifndef SFL_CONFIG_OPTIONS_CODE_H
#define SFL_CONFIG_OPTIONS_CODE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *export_path;
} sfl_code_settings;

#endif
