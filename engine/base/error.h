// A function that can fail takes an `error` last, returns false or NULL, and names the cause in one line.

#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(format_position) __attribute__((format(printf, format_position, (format_position) + 1)))

typedef struct error {
    char message[1024];
} error;

void error_set(error *out_error, const char *format, ...) PRINTF_LIKE(2);

// Puts the place of a failure, and a colon, before its cause.
void error_prefix(error *failure, const char *place);

// Sets the message and is false: `return FAIL(out_error, "...")`.
#define FAIL(...) (error_set(__VA_ARGS__), false)
