// The files that one import reads. Each is unpacked as need be, and noted so that the cache can tell when
// it has changed.

#pragma once

#include "base/coder.h"
#include "system/fingerprint.h"
#include "system/system.h"

#include <stdint.h>

enum {
    LARGEST_SOURCE_MEGABYTES = 2000,
    MOST_SOURCES = 100000
};

typedef struct source_note {
    char *path; // from the model's folder, unless it is absolute
    fingerprint print;
} source_note;

typedef ARRAY(source_note) source_list;

typedef struct sources {
    const char *model; // absolute; it ends in a slash if it is a folder
    source_list notes; // all but the model itself

    // If the model is a zip archive, its members seem to be in a folder of its name.
    text_list member_paths;
    ARRAY(bytes) members;
} sources;

bool sources_is_gzip(const bytes *content);
bool sources_is_zip(const bytes *content);

// A file that is not there is looked for in any letter case, and then beside the model. The error does not
// name the file.
bool sources_read(sources *files, const char *path, bytes *out_content, error *out_error);

// Like folder_list.
bool sources_list(sources *files, const char *folder, text_list *out_names);

bool sources_open_zip(sources *files, error *out_error);
void sources_free(sources *files);
void source_list_free(source_list *list);

// The importer's answer, which is also the cache's entry, is a flag for success. After it comes either the
// cause of the failure, or this list and the model.
void source_list_code(coder *code, source_list *list);
