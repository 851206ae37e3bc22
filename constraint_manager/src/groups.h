// Rigid groups: the reduction of all that is attached to the held bodies, as if those were not there. It says
// nothing of poses, so it lasts through a whole drag, however the held bodies' own mates come and go.
//
// The groups form a forest. Each holds bodies that are locked together, and rides on its carrier if it has
// one. An island opens only the groups that the held bodies touch, and their carriers. Every other group is
// part of the nearest open one above it, and its constraints are never looked at.

#pragma once

#include "bundles.h"

// A body's group, if it is none of the real ones. Group 0 is the ground.
enum {
    HELD_BODY = -1,
    UNGROUPED = -2
};

// Lists end in -1.
typedef struct rigid_group {
    int carrier; // or -1
    int first_body;
    int first_rider, next_rider;
    int first_attachment;
    uint64_t opened_mark, taken_mark; // marks of the island that is being gathered
} rigid_group;

static inline int cm_group_of(const cm_manager *manager, const rigid_body *body)
{
    return manager->group_mark != 0 && body->group_mark == manager->group_mark ? body->group : UNGROUPED;
}

static inline bool cm_touches_held_body(const cm_manager *manager, const constraint *joint)
{
    for (int end = 0; end < joint->object_count; end++) {
        if (cm_group_of(manager, body_of(manager, joint->objects[end])) == HELD_BODY) {
            return true;
        }
    }
    return false;
}

// Makes whatever groups a drag lacks. Returns false when out of memory.
bool cm_update_groups(cm_manager *manager, const island_request *request);

// Outdates the islands, for a constraint that has come into force or is about to go, and the groups too if it
// is in them.
void cm_note_changed_constraint(cm_manager *manager, int slot);
