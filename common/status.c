#include "common/status.h"

#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>

static atomic_uint warnings;

void sfl_error_set(sfl_error *error, const char *format, ...)
{
    sfl_error fresh;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.message, sizeof fresh.message, format, arguments);
    va_end(arguments);
    *error = fresh;
}

void sfl_warn(const char *format, ...)
{
    sfl_error warning;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning.message, sizeof warning.message, format, arguments);
    va_end(arguments);
    fprintf(stderr, "sflink: warning: %s\n", warning.message);
    atomic_fetch_add(&warnings, 1);
}

unsigned sfl_warning_count(void)
{
    return atomic_load(&warnings);
}
