// The mechanism that the mates of imported parts make, and changes to it. Every body's frame is the world
// as it was when the mechanism was read.

#pragma once

#include "sim/sim.h"

enum {
    MECHANISM_MOST_JOINTS = CM_MAX_DESIGN_JOINTS,
    MECHANISM_MOST_SITES = 2 * MECHANISM_MOST_JOINTS
};

// A smaller change than this, in millimetres, is none.
#define MECHANISM_LEAST_CHANGE 1e-6

// What absorbs a change.
typedef enum mechanism_give {
    MECHANISM_GIVE_POSES,
    MECHANISM_GIVE_LENGTHS,
    MECHANISM_GIVE_BOTH,
    MECHANISM_GIVE_COUNT
} mechanism_give;

// A pin, a bore or a ball of one part, where one or more joints attach.
typedef struct mechanism_site {
    int part, body;
    int joint, end; // the first that attaches there
    vec3d point;
    vec3d axis; // zero for a ball
    double radius;
    int partner;   // the other site of a link that has just two, or -1
    bool can_move; // false where the part would only move with it, as a loose pin does
    bool is_set;
    vec3d shift; // as set by the user
} mechanism_site;

typedef struct mechanism {
    int joint_count, body_count, site_count;
    cm_design_joint as_read[MECHANISM_MOST_JOINTS], joints[MECHANISM_MOST_JOINTS];
    int parts[MECHANISM_MOST_JOINTS][2],
        sites_of[MECHANISM_MOST_JOINTS][2];    // by joint; a slide's sites are -1
    int body_parts[MECHANISM_MOST_JOINTS + 1]; // the ground may be several parts, and has -1
    pose3d motions[MECHANISM_MOST_JOINTS + 1]; // by body
    mechanism_site sites[MECHANISM_MOST_SITES];
} mechanism;

// All that moves with a part, out to the fixed parts or else to the largest.
bool mechanism_read(sim *simulation, int part, mechanism *out_mechanism, error *out_error);

// Where a site now is on its body.
static inline vec3d mechanism_site_on_body(const mechanism *linkage, const mechanism_site *site)
{
    return linkage->joints[site->joint].attach[site->end];
}

static inline vec3d mechanism_site_in_world(const mechanism *linkage, const mechanism_site *site)
{
    return pose_apply(linkage->motions[site->body], mechanism_site_on_body(linkage, site));
}

// ---- mechanism_changes.c ----

// Moves a site across its axis from where it was read, or given -1 moves none, and adapts the rest. If a
// loop cannot close, nothing changes.
bool mechanism_change(mechanism *linkage, const cad_assembly *assembly, int site, vec3d shift,
                      mechanism_give give, error *out_error);

// From a link's other site to this one, on its body and across its axes.
vec3d mechanism_span(const mechanism *linkage, int site);

// ---- mechanism_parts.c ----

// A part that has moved, or been reshaped.
typedef struct varied_part {
    int part;
    pose3d pose;
    new_part made; // without a name if it has only moved
} varied_part;

typedef ARRAY(varied_part) varied_part_list;

// Maps the mechanism back to exact solids. The scene starts as it was when the mechanism was read. Slow.
bool mechanism_make_parts(const mechanism *linkage, const fitter_scene *scene, const progress *watcher,
                          varied_part_list *out_parts, error *out_error);
void mechanism_free_parts(varied_part_list *list);
