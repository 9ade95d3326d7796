#include "app/output/json.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define PRINTED_DIGITS 15
#define MEASURED_DIGITS 6
#define MAX_CHARACTER_BYTES 4
#define REPLACEMENT "\xef\xbf\xbd"

json_t *sfl_json_real(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *sfl_json_measured(double value)
{
    char text[32];
    snprintf(text, sizeof text, "%.*g", MEASURED_DIGITS, value);
    return sfl_json_real(strtod(text, NULL));
}

/* The length of the character at `text`, by jansson's own rules, or 0 if there is none. */
static size_t character_bytes(const char *text)
{
    for (size_t bytes = 1; bytes <= MAX_CHARACTER_BYTES && text[bytes - 1]; bytes++) {
        json_t *character = json_stringn(text, bytes);
        if (character) {
            json_decref(character);
            return bytes;
        }
    }
    return 0;
}

json_t *sfl_json_text(const char *text)
{
    if (!text) {
        return json_null();
    }
    json_t *string = json_string(text);
    char *mended = string ? NULL : malloc(strlen(text) * strlen(REPLACEMENT) + 1);
    if (!mended) {
        return string;
    }
    char *end = mended;
    while (*text) {
        const size_t bytes = character_bytes(text);
        end = bytes ? mempcpy(end, text, bytes) : stpcpy(end, REPLACEMENT);
        text += bytes ? bytes : 1;
    }
    string = json_stringn(mended, (size_t)(end - mended));
    free(mended);
    return string;
}

sfl_status sfl_json_print(json_t *root, sfl_error *error)
{
    if (!root) {
        return sfl_out_of_memory(error);
    }
    const int failed =
        json_dumpf(root, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(PRINTED_DIGITS));
    json_decref(root);
    if (failed || putchar('\n') == EOF || fflush(stdout) != 0) {
        return sfl_fail(error, "cannot write to standard output: %s", strerror(errno));
    }
    return SFL_OK;
}
