// Results that are costly to make, kept in the user's cache folder. Any of them may be gone at any time, so
// nothing here reports a failure.

#pragma once

#include "base/coder.h"
#include "system/fingerprint.h"
#include "system/system.h"

typedef struct store_name {
    char text[2 * sizeof(fingerprint) + 1];
} store_name;

// Given a hash of all that an entry depends on.
store_name store_name_from(fingerprint key);

// For an entry that this program makes from what was written to the coder, which is then freed. Another build
// of the program gives another name, so no change to how an entry is made can be forgotten.
store_name store_name_from_inputs(coder *inputs);

// How large a shelf may grow, which FITTER_CACHE_MEGABYTES sets. Zero means that nothing is to be kept.
bool store_read_limit(double *out_megabytes, error *out_error);

// False if the entry is missing or damaged.
bool store_get(const char *shelf, const char *name, bytes *out_content);

// Then drops the entries of the shelf that were used longest ago, until the rest are within the limit.
void store_put(const char *shelf, const char *name, const bytes *content, double megabytes);
