// Opens a CAD or mesh file as a model. The file is read by a child process, so that a bad one cannot crash
// the program, and the result is kept in a cache. The other headers of this folder are that child's.

#pragma once

#include "base/encoding.h"
#include "base/progress.h"
#include "cad/model/model.h"

// Of STL, OBJ and glTF. Usually they are millimetres, but metres in glTF.
typedef enum cad_units {
    UNITS_USUAL,
    UNITS_MM,
    UNITS_CM,
    UNITS_M,
    UNITS_IN,
    UNITS_FT,
    UNITS_COUNT
} cad_units;

extern const char *const cad_unit_names[UNITS_COUNT];

// What a file cannot say of itself.
typedef struct cad_options {
    cad_units units;
    code_page encoding; // of names that are not Unicode
} cad_options;

// Reads STEP, IGES, BREP, STL, OBJ or glTF, compressed or not, or a folder of the last three. The work is
// done in a child process, and kept in the cache. On failure nothing is left to free.
bool cad_open(const char *path, cad_options options, const progress *watcher, cad_model *out_model,
              error *out_error);

// The same with no options and without the cache, for files that are small or will not last.
bool cad_read(const char *path, const progress *watcher, cad_model *out_model, error *out_error);

bool cad_has_known_ending(const char *path);
bool cad_has_mesh_ending(const char *path);

// A quick look at the ends of a file.
bool cad_looks_readable(const char *path, error *out_error);
