// Loads and saves JSON files. base/json.h reads the values in them.

#pragma once

#include "base/json.h"

// Takes Unicode in any form, or a Windows code page. The caller releases the root's value.
bool json_open(const char *path, json_place *out_root, error *out_error);

bool json_save(const json_t *root, const char *path, error *out_error);
