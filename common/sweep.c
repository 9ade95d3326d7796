#include "common/sweep.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "common/number.h"

#define MAX_NUMBER_LENGTH 63
/* In steps: 0:0.1:0.3 ends at 0.3 although 0.3 / 0.1 is just under 3. */
#define SLACK 1e-9

/* Reads up to three numbers with colons between, and leaves *text at the comma or the end. */
static sfl_status read_item(const char **text, const char *unit, double numbers[3], int *count,
                            sfl_error *error)
{
    for (*count = 0; *count < 3; (*text)++) {
        const size_t length = strcspn(*text, ":,");
        if (length > MAX_NUMBER_LENGTH) {
            return sfl_refuse(error, "a number is longer than %d characters", MAX_NUMBER_LENGTH);
        }
        char number[MAX_NUMBER_LENGTH + 1];
        snprintf(number, sizeof number, "%.*s", (int)length, *text);
        SFL_TRY(sfl_parse_real(number, unit, &numbers[(*count)++], error));
        *text += length;
        if (**text != ':') {
            return *count == 2 ? sfl_refuse(error, "a range is FIRST:STEP:LAST") : SFL_OK;
        }
    }
    return sfl_refuse(error, "a range is FIRST:STEP:LAST");
}

sfl_status sfl_sweep_parse(const char *text, const char *unit, double *values, size_t most,
                           size_t *count, sfl_error *error)
{
    *count = 0;
    do {
        double numbers[3] = {0};
        int given;
        SFL_TRY(read_item(&text, unit, numbers, &given, error));
        const double first = numbers[0];
        const double step = numbers[1];
        const double steps = given == 1 ? 0 : floor((numbers[2] - first) / step + SLACK);
        if (!(steps >= 0) || (given == 3 && step == 0)) {
            return sfl_refuse(error, "a step of %g does not lead from %g to %g", step, first,
                              numbers[2]);
        }
        if (steps >= (double)(most - *count)) {
            return sfl_refuse(error, "that is more than %zu values; take a larger step", most);
        }
        for (int i = 0; i <= (int)steps; i++) {
            values[(*count)++] = round((first + i * step) * 1e9) / 1e9;
        }
    } while (*text++ == ',');
    return SFL_OK;
}
