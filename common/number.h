/* Numbers as people write them: 5e6, 5M, 2.45G, "2.45 GHz", 10ms. */
#ifndef SFL_COMMON_NUMBER_H
#define SFL_COMMON_NUMBER_H

#include <stdint.h>

#include "common/status.h"

/* The whole of `text` is a finite number, then perhaps an SI prefix, then perhaps `unit`, which
 * may be NULL. Letter case is free wherever the unit tells milli from mega. An error gives the
 * cause and the remedy; the caller puts the flag and the value in front. */
sfl_status sfl_parse_real(const char *text, const char *unit, double *value, sfl_error *error);
sfl_status sfl_parse_integer(const char *text, const char *unit, int64_t *value, sfl_error *error);

typedef struct {
    char text[32];
} sfl_number_text;

/* Short text that reads back as exactly `value`, with k, M or G from 10000 up: 0.25, 1500, 7.68M.
 * It can be an argument: printf("%s", sfl_format_number(rate_hz).text). */
sfl_number_text sfl_format_number(double value);

#endif
