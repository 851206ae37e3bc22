// Running a command on a sample model, and reading its JSON answer.

#pragma once

#include "support/process.h"

#define SAMPLE(name) SOURCE_FOLDER "/assets/samples/" name

static inline json_t *ask(int status, const char *const *words)
{
    return ending_json(process_run(words), status);
}

static inline const char *text_at(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static inline double number_at(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static inline json_t *find(const json_t *list, const char *key, const char *wanted_text)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (strcmp(text_at(json_array_get(list, i), key), wanted_text) == 0) {
            return json_array_get(list, i);
        }
    }
    return NULL;
}
