// Results that are costly to make, kept in the user's cache folder. Any of them may be gone at any time, so
// nothing here reports a failure.

#pragma once

#include "base/system.h"

// False if the entry is missing or damaged.
bool store_get(const char *shelf, const char *name, bytes *out_content);

// Then drops the entries of the shelf that were used longest ago, until the rest are within the limit.
void store_put(const char *shelf, const char *name, const bytes *content, double megabytes);
