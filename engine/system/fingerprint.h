// Hashes that tell whether two things have the same content.

#pragma once

#include "base/text.h"

#include <stddef.h>
#include <stdint.h>

// SHA-256.
typedef struct fingerprint {
    uint8_t bytes[32];
} fingerprint;

fingerprint fingerprint_of(const void *data, size_t size);

// Of a file's content or a folder's list of names. It is all zeros if that cannot be read.
fingerprint fingerprint_of_path(const char *path);
fingerprint fingerprint_of_names(const text_list *names);

// Of the running program's own bytes, which stand for its version. They are read once.
fingerprint fingerprint_of_program(void);
