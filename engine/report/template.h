// Mustache templates, filled from JSON. Text is escaped for HTML unless the template says otherwise.

#pragma once

#include <jansson.h>

// The caller frees the result. It is NULL if the template is not valid.
char *template_fill(const char *text, json_t *values);
