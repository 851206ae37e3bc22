// Telling what a file is before a library sees it, since their own refusals name no cause.

#pragma once

#include "system/system.h"

typedef enum cad_format {
    CAD_STEP,
    CAD_IGES,
    CAD_BREP,
    CAD_STL,
    CAD_OBJ,
    CAD_GLTF,
    CAD_GLB,
    CAD_WRAPPED // compressed, or in UTF-16: it must be unwrapped to tell
} cad_format;

// Whether OpenCASCADE reads it, as exact surfaces.
static inline bool format_is_exact(cad_format format)
{
    return format == CAD_STEP || format == CAD_IGES || format == CAD_BREP;
}

static inline bool format_is_gltf(cad_format format)
{
    return format == CAD_GLTF || format == CAD_GLB;
}

static inline bool format_is_mesh(cad_format format)
{
    return format == CAD_STL || format == CAD_OBJ || format_is_gltf(format);
}

typedef struct file_kind {
    cad_format format;
    int up_axis;
} file_kind;

// From a file's name, and the whole of it or else its ends. The error does not name it.
bool format_of_content(const char *path, const bytes *content, file_kind *out_kind, error *out_error);
bool format_of_ends(const char *path, bytes *head, bytes *tail, file_kind *out_kind, error *out_error);

enum {
    SNIFFED_BYTES = 4096
};

// By its ending alone, before any ".gz". CAD_WRAPPED if that says nothing.
cad_format format_by_name(const char *path);

// Without its folder and ending.
char *format_file_stem(const char *path);

// Leaves a STEP file as the standard has it: keywords in capitals, no line breaks in text, nothing after
// its end.
void step_make_regular(bytes *content);
