// STL, as text or binary.

#pragma once

#include "base/triangle.h"
#include "system/system.h"

enum {
    MOST_TRIANGLES_IN_A_FILE = 5000000
};

typedef struct stl_solid {
    char *name; // may be empty
    triangle_list triangles;
} stl_solid;

typedef ARRAY(stl_solid) stl_solid_list;

// By content alone. A binary file that is cut off does not look like one.
bool stl_is_binary(const bytes *content);
bool stl_is_text(const bytes *content);

// A binary file holds one solid. The caller frees the list, even after a failure.
bool stl_parse(const bytes *content, stl_solid_list *solids, error *out_error);
void stl_solids_free(stl_solid_list *solids);
