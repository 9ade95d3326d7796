#include "radio/recording/json_fields.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/number.h"
#include "common/text.h"

json_t *sfl_field(json_t *object, const char *key)
{
    json_t *value = json_object_get(object, key);
    for (void *item = json_object_iter(object); item && !value;
         item = json_object_iter_next(object, item)) {
        char name[64];
        snprintf(name, sizeof name, "%s", json_object_iter_key(item));
        if (strcasecmp(sfl_text_trim(name), key) == 0) {
            value = json_object_iter_value(item);
        }
    }
    return json_is_null(value) ? NULL : value;
}

static sfl_status refuse_field(const sfl_fields *fields, const char *key, const json_t *value,
                               const char *cause, sfl_error *error)
{
    char *text = json_dumps(value, JSON_ENCODE_ANY | JSON_COMPACT | JSON_ENSURE_ASCII);
    sfl_error_set(error, "%s: %s is %.60s: %s", fields->file, key, text ? text : "wrong", cause);
    free(text);
    return SFL_BAD_INPUT;
}

sfl_status sfl_field_hertz(const sfl_fields *fields, const char *key, double *value,
                           sfl_error *error)
{
    const json_t *field = sfl_field(fields->object, key);
    if (json_is_number(field)) {
        *value = json_number_value(field);
    } else if (field && !json_is_string(field)) {
        return refuse_field(fields, key, field, "it has to be a number", error);
    } else if (field && sfl_parse_real(json_string_value(field), "Hz", value, error) != SFL_OK) {
        return refuse_field(fields, key, field, error->message, error);
    }
    return SFL_OK;
}

sfl_status sfl_field_count(const sfl_fields *fields, const char *key, int64_t most, int64_t *value,
                           sfl_error *error)
{
    const json_t *field = sfl_field(fields->object, key);
    if (!field) {
        return SFL_OK;
    }
    int64_t count = -1;
    const double real = json_real_value(field);
    if (json_is_integer(field)) {
        count = json_integer_value(field);
    } else if (json_is_real(field) && real == floor(real) && fabs(real) < 0x1p63) {
        count = (int64_t)real;
    } else if (json_is_string(field) &&
               sfl_parse_integer(json_string_value(field), NULL, &count, error) != SFL_OK) {
        return refuse_field(fields, key, field, error->message, error);
    }
    if (count < 0 || count > most) {
        char cause[80];
        snprintf(cause, sizeof cause, "it has to be a whole number from 0 to the limit of %lld",
                 (long long)most);
        return refuse_field(fields, key, field, cause, error);
    }
    *value = count;
    return SFL_OK;
}

sfl_status sfl_field_text(const sfl_fields *fields, const char *key, char **value, sfl_error *error)
{
    const json_t *field = sfl_field(fields->object, key);
    if (!field) {
        return SFL_OK;
    }
    if (!json_is_string(field)) {
        return refuse_field(fields, key, field, "it has to be text in quotes", error);
    }
    char *copy = strdup(json_string_value(field));
    if (!copy) {
        return sfl_out_of_memory(error);
    }
    const char *trimmed = sfl_text_trim(copy);
    if (*trimmed) {
        *value = memmove(copy, trimmed, strlen(trimmed) + 1);
    } else {
        free(copy);
    }
    return SFL_OK;
}
