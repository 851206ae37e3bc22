// CAD files, read into meshes and the surfaces that can mate. All lengths come out in millimetres.

#pragma once

#include "base/encoding.h"
#include "base/mesh.h"
#include "base/progress.h"
#include "base/text.h"

typedef struct cad_shape {
    mesh mesh;
    mesh_edge_list edges;           // where faces meet, for drawing
    ARRAY(cm_surface_def) surfaces; // each has its own index as its user data, and owns its outline
    double volume;
    box3d box;
} cad_shape;

// A part or, if it has no shape, a subassembly. A node comes right before those under it.
typedef struct cad_node {
    char *name;
    int parent;  // or -1
    int shape;   // or -1
    pose3d pose; // model from shape
    colour colour;
    bool has_bodies; // it is one product, and the parts under it are its bodies
} cad_node;

typedef struct cad_model {
    ARRAY(cad_shape) shapes;
    ARRAY(cad_node) nodes;
    text_list warnings;
    int up_axis; // 1 or 2, by the habit of the program that wrote the file
    bool is_from_triangles;
} cad_model;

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

// These copy their text, and the first returns the new index.
int cad_add_node(cad_model *model, const char *name, cad_node node);
void cad_warn(cad_model *model, const char *subject, const char *trouble);

// All of a model's parts as one shape, moved. The caller frees it.
cad_shape cad_model_as_one(const cad_model *model, pose3d motion);

void cad_model_free(cad_model *model);
void cad_shape_free(cad_shape *shape);
