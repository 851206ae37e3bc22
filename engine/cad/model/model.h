// What a CAD file holds once it is read: a tree of nodes, and shapes that are meshes with the surfaces that
// can mate. All lengths are in millimetres.

#pragma once

#include "base/mesh.h"
#include "base/text.h"

typedef struct cad_material {
    char *name;      // or NULL
    double density;  // in kilograms a cubic metre, or zero
    bool is_default; // the CAD program gave it, so it says nothing of the real part
} cad_material;

typedef struct cad_shape {
    mesh mesh;
    mesh_edge_list edges;           // where faces meet, for drawing
    ARRAY(cm_surface_def) surfaces; // each has its own index as its user data, and owns its outline
    double volume;
    box3d box;
    cad_material material;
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

// These copy their text, and the first returns the new index.
int cad_add_node(cad_model *model, const char *name, cad_node node);
void cad_warn(cad_model *model, const char *subject, const char *trouble);

// Returns the new index.
int cad_add_shape(cad_model *model, cad_shape shape);

// Their nodes stay, without a shape.
void cad_drop_empty_shapes(cad_model *model);

void cad_mark_default_materials(cad_model *model);

static inline cad_node cad_node_under(int parent)
{
    cad_node node = {NULL, parent, -1, pose_identity(), {0, 0, 0, 0}, false};
    return node;
}

// All of a model's parts as one shape, moved. The caller frees it.
cad_shape cad_model_as_one(const cad_model *model, pose3d motion);

void cad_model_free(cad_model *model);
void cad_shape_free(cad_shape *shape);
