// What happens inside the importer, the program that cad_read runs.

#pragma once

#include "cad/import/formats.h"
#include "cad/import/import.h"
#include "cad/import/sources.h"

#include "base/triangle.h"

#define IMPORTER "fitter-import"
#define IMPORT_STAGES                                                                                        \
    {                                                                                                        \
        "Reading", "Meshing", "Finding faces", NULL                                                          \
    }

typedef struct import_context {
    cad_options options;
    const progress *watcher;
    cad_model *model;
    sources files;
    ARRAY(triangle_list) soups; // by shape, for models that are read as triangles
    code_page guessed_encoding; // of the first file that was not Unicode
} import_context;

// Nodes at the top may come out with empty names. No error here names the file that it is about.
bool import_model(import_context *context, error *out_error);

// Any of the model's files, unpacked and, if it is text, in UTF-8.
bool import_load(import_context *context, const char *path, bytes *out_content, file_kind *out_kind,
                 error *out_error);

// ---- occ_reader.cpp ----

// A STEP file needs no content, since it is loaded as those that it refers to are.
bool import_with_kernel(import_context *context, const char *path, cad_format format, const bytes *content,
                        error *out_error);

// ---- mesh_files.c and assimp_reader.c ----

typedef struct mesh_file {
    const char *path;
    cad_format format;
    bytes content;
    const char *name; // for its top node
    int parent;
} mesh_file;

// These add nodes and soups.
bool import_mesh_file(import_context *context, const mesh_file *file, error *out_error);
bool import_with_assimp(import_context *context, const mesh_file *file, error *out_error);

double import_millimetres_per_unit(const import_context *context, cad_format format);

// Takes over the triangles, which are in millimetres. Returns the shape that they will be, or -1.
int import_add_soup(import_context *context, triangle_list soup, error *out_error);

// The last node, whose shape is the last soup, becomes a subassembly if that holds several solids.
void import_split_last_part(import_context *context);

bool import_shapes_from_soups(import_context *context);
