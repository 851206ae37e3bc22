// The data graph: shapes hold surfaces, objects have a shape, and constraints join objects. Each object
// belongs to one rigid body, alone or with those that it is welded to.
// Inside the library these are named by slot; ids are only for callers.

#pragma once

#include "cells.h"
#include "outline.h"
#include "work.h"

typedef struct surface {
    cm_surface_def def; // with unit directions, and a plane's origin in the middle of its outline
    int shape;
    box3d box;
    uint32_t kind;
    vec3d x_axis, y_axis; // of the outline
    outline outline;
} surface;

typedef struct shape_record {
    int_array surfaces;
    int user_count;
    bool binned; // whether the cells and box are up to date
    cell_tree cells;
    box3d box;
} shape_record;

typedef struct object_record {
    int shape; // or -1
    pose3d pose;
    bool fixed;
    uint64_t user_data;
    int_array constraints;
    int body;
    pose3d body_from_object; // when the body was last binned
    uint64_t mark;           // see cm_new_mark
} object_record;

// A body's frame is that of its first object.
typedef struct rigid_body {
    int_array objects;
    int_array constraints; // those that lead to another body
    int fixed_count;

    box3d box;       // of its objects' surfaces, in its own frame
    cell_tree cells; // of its objects, if there are several
    bool binned;     // whether the box and cells are for the objects that it has now
    bool disturbed;  // whether an object has been placed by itself since then
    int world_item;  // its item in the world's cells, or -1

    uint64_t grip_mark; // equals the manager's if the latest drag holds it
    int grip;
    uint64_t mark, movable_mark;
    int place; // in the island that marked it

    uint64_t group_mark; // equals the manager's if it has a rigid group: see groups.h
    int group;
    int next_in_group; // or -1
} rigid_body;

// How two surfaces meet, in the world or in whichever frame the two were given.
typedef struct surface_match {
    cm_mate_type type;
    int objects[2];
    int surfaces[2];
    vec3d points[2]; // one on each surface, which the mate brings together
    vec3d axes[2];   // and the directions there that it lines up
    double gap, angle, overlap;
} surface_match;

enum {
    MAX_ENDS = 4
};

// A mate is held as a joint that allows the same motion, so the solver knows only joints.
typedef struct constraint {
    cm_joint_def joint;
    unsigned rows;         // the equations that hold it: see rows.h
    double angle;          // follows a solve through whole turns, until that is committed
    int objects[MAX_ENDS]; // a gear has those of both its joints
    int object_count;
    int geared[2];
    bool displaced; // whether the caller has ever placed one of its objects

    bool is_mate;
    surface_match match;      // in the first object's frame
    pose3d first_from_second; // when that was measured
    uint64_t mark;
} constraint;

enum {
    OUTLINE_MISS_COUNT = 512
};

typedef struct solver solver;

struct cm_manager {
    cm_tolerances tolerances;
    const char *error;

    slot_pool shape_slots, surface_slots, object_slots, body_slots, constraint_slots;
    CM_ARRAY(shape_record) shapes;
    CM_ARRAY(surface) surfaces;
    CM_ARRAY(object_record) objects;
    CM_ARRAY(rigid_body) bodies;
    CM_ARRAY(constraint) constraints;

    cell_tree world;
    bool world_binned;
    int64_t moves_since_binning;
    int_array disturbed; // bodies; it has room for all

    outline_miss outline_misses[OUTLINE_MISS_COUNT]; // a coherence cache, by a hash of the test

    cm_mate_rule *may_mate;
    void *rule_context;
    int64_t work;
    int64_t max_conflict_work; // or zero

    uint64_t revision; // grows with each change that makes a cached island stale
    uint64_t last_mark, grip_mark;
    uint64_t group_mark; // or zero while there are no rigid groups
    solver *solver;

    // Scratch space, and the lists that callers borrow.
    int_array near_bodies, near_objects[2], near_surfaces[2], order, candidates, strained;
    CM_ARRAY(surface_match) matches;
    CM_ARRAY(bool) verdicts;
    CM_ARRAY(int) chains; // see filter.c
    CM_ARRAY(cm_mate) recognized;
    CM_ARRAY(cm_object_id) moved, carried;
    CM_ARRAY(cm_constraint_id) broken, conflicts, listed;
};

cm_result cm_fail(cm_manager *manager, cm_result result, const char *cause);
cm_result cm_fail_for_memory(cm_manager *manager);

// Each returns the slot, or -1 after recording the error.
int cm_find_surface(cm_manager *manager, cm_surface_id id);
int cm_find_object(cm_manager *manager, cm_object_id id);
int cm_find_constraint(cm_manager *manager, cm_constraint_id id);

cm_result cm_check_objects(cm_manager *manager, cm_object_list objects);
cm_result cm_check_pair(cm_manager *manager, const cm_surface_pair *pair);
cm_result cm_check_drag(cm_manager *manager, const cm_drag *drag);

// Brings the cells of every shape, of every body and of the world up to date.
bool cm_bin_world(cm_manager *manager);

// Refits the world's cells to a body whose objects have all moved together.
void cm_refit_body(cm_manager *manager, int slot);

// Returns the slot of a new, empty body with room for one object, or -1 when out of memory.
int cm_create_body(cm_manager *manager);

// Takes an object out of its body, which goes too if nothing is left of it.
void cm_leave_body(cm_manager *manager, int slot);

// The body must have room for the object.
void cm_join_body(cm_manager *manager, int slot, int body_slot);

// Storing and forgetting leave cached islands alone, so that a constraint can be tried at little cost.
// Storing returns the new slot, or -1 when out of memory.
int cm_store_constraint(cm_manager *manager, const constraint *record);
void cm_forget_constraint(cm_manager *manager, int slot);

// Removes a constraint that has been in force, and its gears.
void cm_erase_constraint(cm_manager *manager, int slot);

// A value that no object or constraint carries yet: marking with it makes a set that needs no clearing.
static inline uint64_t cm_new_mark(cm_manager *manager)
{
    return ++manager->last_mark;
}

// For a change that the rigid groups may not outlast. No island does either.
static inline void cm_outdate_groups(cm_manager *manager)
{
    manager->group_mark = 0;
    manager->revision++;
}

static inline cm_object_id object_id(const cm_manager *manager, int slot)
{
    return (cm_object_id){(uint32_t)slot, manager->object_slots.generations.items[slot]};
}

static inline cm_surface_id surface_id(const cm_manager *manager, int slot)
{
    return (cm_surface_id){(uint32_t)slot, manager->surface_slots.generations.items[slot]};
}

static inline cm_constraint_id constraint_id(const cm_manager *manager, int slot)
{
    return (cm_constraint_id){(uint32_t)slot, manager->constraint_slots.generations.items[slot]};
}

// For ids that have been checked.
static inline object_record *object_of(const cm_manager *manager, cm_object_id id)
{
    return &manager->objects.items[id.index];
}

static inline rigid_body *body_of(const cm_manager *manager, int object_slot)
{
    return &manager->bodies.items[manager->objects.items[object_slot].body];
}

// World from body.
static inline pose3d cm_body_pose(const cm_manager *manager, const rigid_body *body)
{
    return manager->objects.items[body->objects.items[0]].pose;
}

// The origin of a constraint's first frame, in the world.
static inline vec3d cm_joint_anchor(const cm_manager *manager, const constraint *joint)
{
    return pose_apply(manager->objects.items[joint->objects[0]].pose, joint->joint.frames[0].position);
}

// The grip of the latest checked drag that holds an object, or -1.
static inline int cm_grip_on(const cm_manager *manager, int object_slot)
{
    const rigid_body *body = body_of(manager, object_slot);
    return body->grip_mark == manager->grip_mark ? body->grip : -1;
}

// Whether a constraint joins different bodies, and so is in their lists.
static inline bool cm_joins_bodies(const cm_manager *manager, const constraint *joint)
{
    const object_record *objects = manager->objects.items;
    for (int end = 1; end < joint->object_count; end++) {
        if (objects[joint->objects[end]].body != objects[joint->objects[0]].body) {
            return true;
        }
    }
    return false;
}

// The constraints between two objects are among those of either, so the shorter list will do.
static inline const int_array *cm_constraints_between(const cm_manager *manager, const int objects[2])
{
    const int_array *first = &manager->objects.items[objects[0]].constraints;
    const int_array *second = &manager->objects.items[objects[1]].constraints;
    return first->count <= second->count ? first : second;
}
