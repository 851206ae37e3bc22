// The assembly as it was designed: a tree of named nodes whose leaves are parts. It is constant once loaded.

#pragma once

#include "cad/cad.h"

typedef struct assembly_node {
    char *name;
    char *id;             // its path from the top, unique
    const char *short_id; // the end of it: its own label and, if others have that too, its parent's
    int parent;           // or -1
    int end;              // the nodes under it are those that follow it, up to here
    int first_part, part_count;
    bool is_part;
} assembly_node;

typedef struct assembly_part {
    int node, shape;
    pose3d design; // model from shape
    box3d box;     // in the model, as designed
    colour colour;
} assembly_part;

typedef struct assembly {
    ARRAY(cad_shape) shapes;
    ARRAY(assembly_node) nodes;
    ARRAY(assembly_part) parts;
    text_list warnings;
    box3d box;
} assembly;

// Takes over the model's contents, moved by `placement`.
void assembly_add_model(assembly *whole, cad_model *model, pose3d placement);

// Gives every node its id, after the last model has been added.
void assembly_finish(assembly *whole);

void assembly_free(assembly *whole);

// The node whose id is or ends with `name`, or -1. The error suggests the nearest ids.
int assembly_find(const assembly *whole, const char *name, error *out_error);

// By volume; by the size of its box, among parts that enclose nothing.
int assembly_largest_part(const assembly *whole);

static inline const char *part_id(const assembly *whole, int part)
{
    return whole->nodes.items[whole->parts.items[part].node].id;
}

static inline const cad_shape *part_shape(const assembly *whole, int part)
{
    return &whole->shapes.items[whole->parts.items[part].shape];
}

// The last name in a node's id, which tells it from its siblings.
const char *node_label(const assembly *whole, int node);

static inline const char *part_label(const assembly *whole, int part)
{
    return whole->nodes.items[whole->parts.items[part].node].short_id;
}
