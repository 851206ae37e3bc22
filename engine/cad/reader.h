// The part of reading that OpenCASCADE does.

#pragma once

#include "cad/cad.h"

typedef enum cad_format {
    CAD_STEP,
    CAD_IGES,
    CAD_BREP
} cad_format;

// `path` is absolute. Nodes at the top may come out with empty names.
bool cad_read_with_kernel(const char *path, cad_format format, const progress *watcher, cad_model *model,
                          error *out_error);

// For the bridge to fill a model with. These copy their text, and return the new index.
int cad_add_node(cad_model *model, const char *name, cad_node node);
int cad_add_shape(cad_model *model, cad_shape shape);
void cad_warn(cad_model *model, const char *subject, const char *trouble);
