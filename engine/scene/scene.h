// A scene: the assembly, and all that its CAD files cannot say.

#pragma once

#include "scene/assembly.h"
#include "scene/settings.h"

typedef struct scene_joint {
    char *name;
    int parts[2];     // unless it is a gear
    int geared[2];    // earlier joints, if it is
    cm_joint_def def; // without its ids
} scene_joint;

// What changes as a user works, and what saving keeps.
typedef struct scene_state {
    pose3d *poses;  // by part: world from shape
    bool *fixed;    // by part
    double *angles; // by joint, whole turns included
} scene_state;

typedef struct scene_model {
    char *path; // absolute
    pose3d placement;
} scene_model;

typedef struct scene {
    char *path; // of the file that was opened
    bool is_scene_file;
    ARRAY(scene_model) models;
    assembly assembly;
    int up_axis;
    settings settings;
    ARRAY(scene_joint) joints;
    json_t *joints_as_written; // or NULL
    scene_state start;
} scene;

extern const char *const joint_type_names[CM_JOINT_TYPE_COUNT];

// Opens a scene file, which is any whose name ends in .json, or a CAD file.
scene *scene_open(const char *path, const progress *watcher, error *out_error);
void scene_free(scene *opened);

// A scene of a model that was made rather than read. It takes over the model's contents.
scene *scene_from_model(const char *name, cad_model *model);

// Finds the faults that show at once, such as a missing or foreign file.
bool scene_can_open(const char *path, error *out_error);

// Writes a scene file that opens with these settings and in this state.
bool scene_save(const scene *opened, const settings *chosen, const scene_state *state, const char *path,
                error *out_error);

scene_state scene_state_copy(const scene *opened, const scene_state *state);
void scene_state_free(scene_state *state);

// The motion from where a part was designed to where it is: exactly the identity if it has not moved.
pose3d scene_motion(const scene *opened, const scene_state *state, int part);

// Round some parts in a row, where they are now. Unless they have turned, it fits them tightly.
box3d scene_box(const scene *opened, const scene_state *state, int first_part, int part_count);

// Reads the name of a part or subassembly.
bool scene_read_node(const scene *opened, const json_place *place, int *out_node);

bool scene_read_joints(scene *opened, const json_place *list);
