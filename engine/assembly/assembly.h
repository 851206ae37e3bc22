// The assembly as it was designed: a tree of named nodes whose leaves are parts. What is loaded never
// changes, but parts can be added after it: tools, hands and redesigns. Room is kept for those, so that
// nothing moves in memory.

#pragma once

#include "cad/import/import.h"

typedef struct assembly_node {
    char *name;
    char *id;             // its path from the top, unique
    const char *short_id; // the end of it: its own label and, if others have that too, its parent's
    int parent;           // or -1
    int end;              // the nodes under it are those that follow it, up to here
    int first_part, part_count;
    bool is_part;
    bool has_bodies; // it is one product, and the parts under it are its bodies
} assembly_node;

enum {
    SPARE_PARTS = 500
};

typedef enum part_role {
    ROLE_DESIGNED,
    ROLE_REDESIGN,
    ROLE_TOOL,
    ROLE_RATCHET, // a handle, whose partner is its socket
    ROLE_HAND,
    ROLE_COUNT
} part_role;

// How a tool takes hold.
typedef enum tip_kind {
    TIP_FLATS, // by faces that mate; any part that is no tool has this too
    TIP_BIT,   // in a recess
    TIP_BALL,  // in a socket, in which it may lean
    TIP_PINS,  // in the lugs of a ring
    TIP_KIND_COUNT
} tip_kind;

// The toolbox gives the drive and the gauge their meaning.
typedef struct tool_tip {
    tip_kind kind;
    int drive;
    double gauge, reach;
} tool_tip;

typedef struct assembly_part {
    int node, shape;
    pose3d design; // model from shape
    box3d box;     // in the model, as designed
    colour colour;
    part_role role;
    int replaces;    // the part that a redesign stands in for, or -1
    char *step_text; // a redesign's exact form, or NULL
    int partner;     // a ratchet's handle and socket name each other; any other part names itself
    tool_tip tip;
} assembly_part;

// A part that is to be added. It is designed where its shape is.
typedef struct new_part {
    char *name;
    cad_shape shape;
    colour colour;
    part_role role;
    int replaces;
    char *step_text;
    tool_tip tip;
} new_part;

typedef struct cad_assembly {
    ARRAY(cad_shape) shapes;
    ARRAY(assembly_node) nodes;
    ARRAY(assembly_part) parts;
    text_list warnings;
    box3d box;
    int added;          // how many of the last shapes, nodes and parts came after loading
    int borrowed_count; // in a copy, how many parts are the original's
} cad_assembly;

// Takes over the model's contents, moved by `placement`.
void assembly_add_model(cad_assembly *assembly, cad_model *model, pose3d placement);

// Gives every node its id, after the last model has been added.
void assembly_finish(cad_assembly *assembly);

void assembly_free(cad_assembly *assembly);

// Takes over what `addition` holds, even if it fails. Returns the part, or -1. A name that is taken gets a
// number. A ratchet's handle must be added right after its socket.
int assembly_add_part(cad_assembly *assembly, new_part addition, error *out_error);

// A STEP file's contents as one part that stands in for another, or for none if that is -1.
bool redesign_from_file(const cad_assembly *assembly, const char *path, int replaces, new_part *out_part,
                        error *out_error);
void new_part_free(new_part *part);

// The id that a part of this name would get. The caller frees it.
char *assembly_free_id(const cad_assembly *assembly, const char *name);

// The added part of this name, or -1.
int assembly_find_added(const cad_assembly *assembly, const char *name);

// Makes the room for added parts, in an assembly that was not finished here.
void assembly_reserve(cad_assembly *assembly);

// A copy that other parts can be added to. The original must outlive it.
cad_assembly assembly_borrow(const cad_assembly *assembly);

static inline int loaded_part_count(const cad_assembly *assembly)
{
    return assembly->parts.count - assembly->added;
}

// The length for an array by part that must last as parts are added.
static inline int part_room(const cad_assembly *assembly)
{
    return loaded_part_count(assembly) + SPARE_PARTS;
}

static inline bool node_has_part(const assembly_node *node, int part)
{
    return part >= node->first_part && part < node->first_part + node->part_count;
}

// A node is under itself.
static inline bool node_is_under(const cad_assembly *assembly, int node, int top)
{
    return node >= top && node < assembly->nodes.items[top].end;
}

// Whether it belongs to the product, as a tool or a hand does not.
static inline bool part_is_structure(const cad_assembly *assembly, int part)
{
    part_role role = assembly->parts.items[part].role;
    return role == ROLE_DESIGNED || role == ROLE_REDESIGN;
}

// The end of a tool that goes on a fastener: a ratchet's socket, or else the part itself.
static inline int part_working_end(const cad_assembly *assembly, int part)
{
    const assembly_part *tool = &assembly->parts.items[part];
    return tool->role == ROLE_RATCHET ? tool->partner : part;
}

static inline bool part_is_tool(const cad_assembly *assembly, int part)
{
    return assembly->parts.items[part].role == ROLE_TOOL || assembly->parts.items[part].role == ROLE_RATCHET;
}

// The node whose id is or ends with `name`, or -1. The error suggests the nearest ids. A body is found by
// the end of its id only if no product is, so it never takes a name away from one.
int assembly_find(const cad_assembly *assembly, const char *name, error *out_error);

// By volume; by the size of its box, among parts that enclose nothing.
int assembly_largest_part(const cad_assembly *assembly);
int assembly_largest_under(const cad_assembly *assembly, const assembly_node *node);

// The part that a node stands for where one part is needed: itself, or the largest body of a product. It is
// -1 for any other subassembly.
int assembly_main_part(const cad_assembly *assembly, const assembly_node *node);

static inline const char *part_id(const cad_assembly *assembly, int part)
{
    return assembly->nodes.items[assembly->parts.items[part].node].id;
}

static inline const cad_shape *part_shape(const cad_assembly *assembly, int part)
{
    return &assembly->shapes.items[assembly->parts.items[part].shape];
}

// For comparing two revisions of a design, since a new one often renames its top.
const char *part_id_below_top(const char *id);

// The last name in a node's id, which tells it from its siblings.
const char *node_label(const cad_assembly *assembly, int node);

// Such as "frame, pipe and 3 more". The caller frees it.
char *part_labels(const cad_assembly *assembly, const int_list *parts);

static inline const char *part_label(const cad_assembly *assembly, int part)
{
    return assembly->nodes.items[assembly->parts.items[part].node].short_id;
}
