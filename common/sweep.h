/* A run of values as a user writes it: 12, or 0:2:20, or several of those with commas. */
#ifndef SFL_COMMON_SWEEP_H
#define SFL_COMMON_SWEEP_H

#include <stddef.h>

#include "common/status.h"

/* Each item is a number or FIRST:STEP:LAST, rising or falling; numbers may end in `unit`. An error
 * gives the cause; the caller puts the flag and the value in front. */
sfl_status sfl_sweep_parse(const char *text, const char *unit, double *values, size_t most,
                           size_t *count, sfl_error *error);

#endif
