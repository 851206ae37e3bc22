// What was recognised in an assembly, kept in the user's cache so that it opens at once the next time.

#pragma once

#include "cad/import/sources.h"
#include "hardware/hardware.h"

typedef struct cache_entry {
    char name[2 * sizeof(fingerprint) + 1]; // empty if the assembly is not to be cached
} cache_entry;

cache_entry hardware_cache_entry(const cad_assembly *assembly, const standards *tables);

// On failure nothing is left to free.
bool hardware_cache_get(const cache_entry *entry, const cad_assembly *assembly, hardware *out_known);
void hardware_cache_put(const cache_entry *entry, const cad_assembly *assembly, hardware *inventory);
