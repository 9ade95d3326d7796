/* The fields of a JSON object, as people and programs really write them: a key in any letter case,
 * a number in quotes, a whole number with an exponent. A field that is absent or null leaves
 * *value as it was. */
#ifndef SFL_RADIO_RECORDING_JSON_FIELDS_H
#define SFL_RADIO_RECORDING_JSON_FIELDS_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

#include "common/status.h"

typedef struct {
    json_t *object;
    const char *file; /* for messages */
} sfl_fields;

/* NULL if there is none. */
json_t *sfl_field(json_t *object, const char *key);

sfl_status sfl_field_hertz(const sfl_fields *fields, const char *key, double *value,
                           sfl_error *error);

/* A whole number from 0 to `most`. */
sfl_status sfl_field_count(const sfl_fields *fields, const char *key, int64_t most, int64_t *value,
                           sfl_error *error);

/* A copy without white space at its ends, which the caller frees. Empty text counts as absent. */
sfl_status sfl_field_text(const sfl_fields *fields, const char *key, char **value,
                          sfl_error *error);

#endif
