// One step of a plan: some parts, and the path along which they come out together.

#pragma once

#include "base/coder.h"
#include "planning/paths/planning_scene.h"

// Parts are out when their box is this many millimetres from the box of what they leave.
#define CLEAR_MARGIN 8.0

typedef ARRAY(pose3d) pose_list;

typedef enum path_kind {
    PATH_KIND_STRAIGHT,
    PATH_KIND_DOG_LEG,
    PATH_KIND_SAMPLED,
    PATH_KIND_COUNT
} path_kind;

extern const char *const path_kind_names[PATH_KIND_COUNT];

// Where two parts must give for one to pass the other, as in a snap fit or a small error of drawing.
typedef struct interference {
    double depth; // zero if there is none
    int parts[2]; // the one that moves, and the one that it passes
    vec3d point;  // where the parts lie at the start
} interference;

typedef struct removal_path {
    int node;            // of the largest unit that moves
    int_list companions; // the nodes of the others
    int_list parts;      // of them all
    path_kind kind;

    // Motions from where the parts lie at the start, joined by the shortest screws. The last move is a slide.
    // The first motion is the identity, unless an earlier step has carried the parts to the bench.
    pose_list waypoints;

    bool unscrews;
    int helix_moves; // how many of the first moves turn it out of its thread; zero if it may slide out

    double stretch; // the share by which a ring or a seal is widened, or if negative made narrower or shorter
    int_list seats; // the nodes that it springs past
    interference forced;

    bool to_bench;    // whether the later steps take these parts apart, rather than what they leave
    bool is_on_bench; // whether it leaves such a group, rather than the product
    int_list bench;   // the rest of that group
} removal_path;

typedef ARRAY(removal_path) removal_path_list;

removal_path removal_path_copy(const removal_path *original);
void removal_path_free(removal_path *path);
void removal_path_list_free(removal_path_list *paths);
void removal_path_code(coder *code, const cad_assembly *assembly, removal_path *path);

// Moves the whole path, as when its parts have been carried somewhere first.
void removal_path_carry(removal_path *path, pose3d motion);

// A box that holds its parts after a motion from the start.
box3d removal_box(const planning_scene *planning, const removal_path *path, pose3d motion);

// Distance along a path is measured by the point of its parts that goes farthest.
double removal_length(const planning_scene *planning, const removal_path *path);
pose3d removal_motion_at(const planning_scene *planning, const removal_path *path, double distance);

// Such as "cover with 2 more" or "circlip, sprung open by 10 %". The caller frees it.
char *removal_describe(const cad_assembly *assembly, const removal_path *path);

// The shift along a direction that takes a box clear of another.
pose3d removal_exit(box3d box, box3d surroundings, vec3d direction);
