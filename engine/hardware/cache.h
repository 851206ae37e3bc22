// What was recognised in an assembly, kept in the user's cache so that it opens at once the next time.

#pragma once

#include "hardware/hardware.h"
#include "system/store.h"

// The name is empty if the assembly is not to be cached.
store_name hardware_cache_entry(const cad_assembly *assembly, const standards *tables);

// On failure nothing is left to free.
bool hardware_cache_get(const store_name *entry, const cad_assembly *assembly, hardware *out_known);
void hardware_cache_put(const store_name *entry, const cad_assembly *assembly, hardware *inventory);
