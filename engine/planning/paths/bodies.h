// The product as the planner sees it. Each unit is one rigid body, with the motions that are worth trying.

#pragma once

#include "base/ray.h"
#include "planning/paths/planning_scene.h"

// The directions that come first, from a body's mates and largest faces, matter most. This is three opposite
// pairs.
#define PRINCIPAL_DIRECTIONS 6

// Directions whose cosine is above this, about 0.8 degrees apart, count as one.
#define PARALLEL 0.9999

typedef ARRAY(vec3d) direction_list;
typedef ARRAY(ray) axis_list;

typedef enum attachment_kind {
    ATTACHED_BY_JOINT,         // that keeps the two within some distance of each other
    ATTACHED_BY_ENDLESS_JOINT, // such as a slide with no limits
    ATTACHED_BY_THREAD,
    ATTACHED_BY_SET_SCREW // which is the first side, and presses on the second
} attachment_kind;

// What ties a body to another, whichever way it is pulled.
typedef struct attachment {
    attachment_kind kind;
    int body;                 // the other one
    int side;                 // that this body is
    const sim_thread *thread; // if it is one
} attachment;

typedef struct rigid_body {
    int node;
    int_list parts;
    int main_part; // the part that names the unit, or else its largest
    hardware_role role;
    box3d box;
    bool is_fixed;
    ARRAY(attachment) attachments;
    int_list neighbours;       // the bodies that it is mated to
    direction_list directions; // worth sliding along, in opposite pairs
    axis_list axes;            // worth turning about
} rigid_body;

typedef struct body_table {
    const planning_scene *planning;
    rigid_body *items;
    int count, capacity;
    int *by_part; // or -1 for a part that is absent
} body_table;

// Unless `node` is -1, all that a hand would take with it is the first body.
body_table bodies_create(const planning_scene *planning, int node);
void bodies_free(body_table *bodies);

// The caller frees these.
int_list bodies_parts(const body_table *bodies, const int_list *group);
int_list bodies_of_parts(const body_table *bodies, const int_list *parts);

// By the size of its box, and passing over one body. It is -1 if there is no other.
int bodies_largest(const body_table *bodies, const int_list *group, int excluded);

bool bodies_may_be_lifted(const body_table *bodies, const int_list *group);

// Screws, nuts, washers and retaining rings: what is taken off to free something else.
bool body_is_fastening(const rigid_body *body);

// Whether a body that moves alone can undo the attachment, by being unscrewed.
bool attachment_can_be_undone(const attachment *tie);

// ---- directions.c ----

// Fills in every body's directions and axes.
void bodies_find_motions(body_table *bodies);

// Adds a direction and its opposite, unless they are there already.
void directions_add(direction_list *directions, vec3d direction);
