// What the HTML pages share. Private to this folder.

#pragma once

#include "report/report.h"

// Fills one of the templates in assets/report/ and writes the page.
bool page_write(const char *template_name, json_t *values, const char *path, error *out_error);

// A JSON string that holds the bytes in base 64.
json_t *page_base64(const void *data, size_t size);

// The meshes and motions that the page's script plays. Returns NULL if the recording cannot be read.
json_t *page_replay_data(const service_attempt *attempt, error *out_error);
