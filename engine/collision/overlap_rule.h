// How two parts collide when they are meant to overlap. They can come apart and go back, but never go deeper.

#pragma once

#include "collision/mesh_store.h"

typedef ARRAY(bool) face_marks;

// All zeros is the rule for parts that may not overlap.
typedef struct overlap_rule {
    mesh_variant variants[2];
    overlap_filter filter;
    face_marks faces[2]; // at which they overlap
    double inset;
    double depth; // to which points of each may go into the other, or zero if the filter is enough
    vec3d shift;  // of the first part in the second's frame, which parts two sheets that coincide
} overlap_rule;

// Two parts as they lie, the smaller first.
typedef struct placed_parts {
    mesh_store *store;
    int parts[2];
    hardware_role roles[2];
    pose3d pose; // of the first in the second's frame
    int64_t *work;
} placed_parts;

overlap_rule overlap_rule_copy(const overlap_rule *rule);
void overlap_rule_free(overlap_rule *rule);

mesh_pair overlap_rule_meshes(const overlap_rule *rule, const placed_parts *pair);
depth_limit overlap_rule_depth_limit(const overlap_rule *rule, const placed_parts *pair);

// The pose with which the rule's meshes are tested.
static inline pose3d overlap_rule_pose(const overlap_rule *rule, pose3d pose)
{
    pose.position = vec_add(pose.position, rule->shift);
    return pose;
}

// Whether the rule keeps the parts at least a gap apart as they lie.
bool overlap_rule_permits(const overlap_rule *rule, const placed_parts *pair, double gap);

// The rule by which two parts do not meet at all.
overlap_rule overlap_rule_passing_through(const placed_parts *pair);

// Cuts back the threads of one of the parts.
void overlap_rule_relieve(overlap_rule *rule, const placed_parts *pair, int side);

// Loosens the rule, as little as it can, until the parts have room to slide as they lie. Returns false if
// they had that already.
bool overlap_rule_widen(overlap_rule *rule, const placed_parts *pair);
