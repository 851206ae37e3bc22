// Writing, changing and opening the files that the tests of import share.

#pragma once

#include "cad/import/import.h"
#include "support/expect.h"
#include "support/fixture.h"
#include "support/process.h"

#include <string.h>

// Frees the content.
static inline const char *save_bytes(const char *name, bytes content)
{
    const char *path = scratch_path(name);
    error failure;
    assert_works(file_write(path, content.data, content.size, &failure), failure);
    free(content.data);
    return path;
}

static inline const char *save_text(const char *name, char *text)
{
    return save_bytes(name, (bytes){text, strlen(text)});
}

// Frees the text.
static inline char *replaced(char *text, const char *old_text, const char *new_text)
{
    assert_non_null(strstr(text, old_text));
    for (char *match = strstr(text, old_text); match; match = strstr(match, old_text)) {
        int before = (int)(match - text);
        char *result = text_format("%.*s%s%s", before, text, new_text, match + strlen(old_text));
        free(text);
        text = result;
        match = text + before + strlen(new_text);
    }
    return text;
}

static inline const char *save_bolted_plate(const char *name, double hole_radius, cad_dialect dialect)
{
    sketch drawing = sketch_begin();
    sketch_bolted_plate(&drawing, hole_radius);
    return sketch_save(&drawing, name, dialect);
}

static inline cad_model open_model(const char *path, cad_options options)
{
    cad_model model;
    error failure;
    assert_works(cad_open(path, options, NULL, &model, &failure), failure);
    return model;
}

static inline void expect_refused(const char *path, const char *cause)
{
    error failure;
    assert_null(scene_open(path, NULL, &failure));
    assert_says(failure.message, path);
    assert_says(failure.message, cause);
}
