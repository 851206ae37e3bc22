// A design as a graph: bodies are its nodes and joints its edges. A spanning tree places the bodies, and
// each joint that is left over is cut, and closes one loop.

#pragma once

#include "rows.h"

enum {
    MAX_BODIES = CM_MAX_DESIGN_JOINTS + 1
};

typedef struct design_kind {
    bool has_ball;
    int turn_count;       // its first coordinates are angles,
    bool travels;         // or else q[0] is a length
    bool has_length;      // and so cannot place a body
    cm_joint_type as_cut; // the solver's joint that leaves it the same freedom, or CM_RIGID if there is none
} design_kind;

typedef struct design_graph {
    cm_design_joint joints[CM_MAX_DESIGN_JOINTS];
    int joint_count, body_count;
    int order[MAX_BODIES];   // the bodies, each after its parent
    int inboard[MAX_BODIES]; // by body: the joint to its parent
    int cuts[CM_MAX_DESIGN_JOINTS], cut_count;
    bool is_cut[CM_MAX_DESIGN_JOINTS];
    pose3d poses[MAX_BODIES];
} design_graph;

// The joints round a loop, from the cut one. A sign says how the motion of a joint's second body against
// its first shows across the cut.
typedef struct design_loop {
    int joints[CM_MAX_DESIGN_JOINTS], signs[CM_MAX_DESIGN_JOINTS], length;
} design_loop;

design_kind cm_design_kind(const cm_design_joint *joint);

// Checks and copies the joints, and cuts the loops. Returns what is wrong with them, or NULL.
const char *cm_load_design(design_graph *design, const cm_design_joint *joints, int joint_count);
design_loop cm_design_loop(const design_graph *design, int cut);
void cm_place_bodies(design_graph *design);

// World from one of a joint's frames, and the second frame as the coordinates put it in the first.
pose3d cm_design_frame(const design_graph *design, const cm_design_joint *joint, int end);
pose3d cm_design_offset(const cm_design_joint *joint);

// Whether a joint's coordinates are no unknowns, but are read off once its loop has closed.
bool cm_is_read_off(const design_graph *design, int joint);
void cm_read_off(design_graph *design, int joint);

// The equations of a cut joint. Returns how many.
int cm_cut_rows(const design_graph *design, int cut, double scale, row *out_rows);
