#include "base/error.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>

void error_set(error *out_error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(out_error->message, sizeof out_error->message, format, arguments);
    va_end(arguments);
    text_make_printable(out_error->message);
}

void error_prefix(error *failure, const char *place)
{
    error cause = *failure;
    error_set(failure, "%s: %s", place, cause.message);
}
