// Builds shapes and mechanisms through the public header, for tests and benchmarks. Any failure aborts.

#pragma once

#include "box.h"

enum {
    RIG_MAX_SURFACES = 64
};

typedef struct rig_shape {
    cm_shape_id id;
    cm_surface_id surfaces[RIG_MAX_SURFACES];
    int surface_count;
} rig_shape;

void rig_require(cm_manager *manager, cm_result result);

rig_shape rig_empty_shape(cm_manager *manager);
void rig_add_surface(cm_manager *manager, rig_shape *form, const cm_surface_def *def);
void rig_add_cylinder(cm_manager *manager, rig_shape *form, vec3d origin, double radius, double length,
                      bool hollow);

// A block with holes through it along z.
rig_shape rig_block(cm_manager *manager, box3d box, const vec3d *holes, int hole_count, double hole_radius);

// The head sits on z = 0 and the shank hangs below.
rig_shape rig_bolt(cm_manager *manager, double radius, double length);

cm_object_id rig_object(cm_manager *manager, cm_shape_id form, pose3d pose, bool fixed);

// An object with no shape, whose frame is the world's.
cm_object_id rig_body(cm_manager *manager, bool fixed);

pose3d rig_pose(cm_manager *manager, cm_object_id object);

// A joint that holds where the objects are now, about `axis` through `point`.
cm_joint_def rig_joint_def(cm_manager *manager, cm_joint_type type, cm_object_id a, cm_object_id b,
                           vec3d point, vec3d axis);
cm_constraint_id rig_add_joint(cm_manager *manager, const cm_joint_def *def);
cm_constraint_id rig_hinge(cm_manager *manager, cm_object_id a, cm_object_id b, vec3d point);

// Applies every mate that is within the tolerances and needs nothing to move. Returns how many.
int rig_mate_in_place(cm_manager *manager);

int rig_count_mates(cm_manager *manager, cm_object_id object, cm_mate_type type);

// Solves once, holding the object at `point` of its own.
void rig_pull(cm_manager *manager, cm_object_id object, vec3d point, pose3d target, double turn_length);

// Solves for where a point should go, however the object then turns.
void rig_pull_point(cm_manager *manager, cm_object_id object, vec3d point, vec3d target);

// One whole frame: validate, solve, recognise and apply. Returns how many mates were made or broken.
int rig_step(cm_manager *manager, cm_object_id object, pose3d target);
