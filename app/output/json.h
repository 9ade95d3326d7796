/* Values for --json that jansson would otherwise refuse, and the printing of the result. */
#ifndef SFL_APP_OUTPUT_JSON_H
#define SFL_APP_OUTPUT_JSON_H

#include <jansson.h>

#include "common/status.h"

/* A setting, printed to 15 digits; and a measurement, rounded to 6. NaN and infinity are null. */
json_t *sfl_json_real(double value);
json_t *sfl_json_measured(double value);

/* Bytes that are not UTF-8 become U+FFFD, and NULL becomes null. */
json_t *sfl_json_text(const char *text);

/* Prints `root` on standard output, and releases it. NULL means that building it failed. */
sfl_status sfl_json_print(json_t *root, sfl_error *error);

#endif
