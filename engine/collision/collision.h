// Contact, clearance and clashes among the parts of a scene.

#pragma once

#include "base/ray.h"
#include "proximity/contact.h"
#include "scene/scene.h"

typedef struct collision_world collision_world;

// The loaded parts start where they were designed, and added ones are absent. The scene must outlive the
// world.
collision_world *collision_create(const fitter_scene *scene);
void collision_destroy(collision_world *world);

// A world with the same allowances and places, and no memory of earlier tests, for another thread. The
// original must outlive it.
collision_world *collision_copy(const collision_world *original);

// Nothing meets an absent part.
void collision_set_present(collision_world *world, int part, bool present);

// A part's role says which of its plain cylinders are threads.
void collision_set_role(collision_world *world, int part, hardware_role role);

// Puts a part somewhere without looking.
void collision_place(collision_world *world, int part, pose3d pose);
pose3d collision_pose(const collision_world *world, int part);

// The operations done so far. Limits on work count these, never time.
int64_t collision_work(const collision_world *world);

// From now on, the world and all its copies add their work to a tally as they are destroyed.
void collision_set_tally(collision_world *world, _Atomic int64_t *tally);

// ---- design_overlaps.c ----

// Prepares every part, and lets those that overlap as designed do so again, that deep and no deeper. Call it
// once, before any copy is made. Returns false if cancelled.
bool collision_allow_design(collision_world *world, const progress *watcher);

// ---- allowances.c ----

// Allows the overlaps of some parts as they are placed now, in place of those last allowed this way. Given
// NULL, it does so for all.
void collision_allow_placed(collision_world *world, const int_list *parts);

// Ends those allowances for the parts that have come apart.
void collision_forget_parted(collision_world *world);

// From now on, the threads of a part pass into the other part's holes and onto its shafts.
void collision_allow_threads(collision_world *world, int threaded_part, int other_part);

// Two parts pass through each other, as if they had been placed so.
void collision_allow_passing(collision_world *world, int first, int second);

// From now on, any two parts may press this much farther into each other as they move. A copy starts with
// none.
void collision_set_give(collision_world *world, double give);

// A part that this one overlaps as it is placed, beyond what is allowed, or -1. `ignored` may be NULL.
int collision_intruder(collision_world *world, int part, const bool *ignored);

// ---- contacts.c ----

// The point, fixed in the first part, may come `gap` nearer against the normal. All is in the world.
typedef struct contact_point {
    int parts[2], faces[2]; // a face is -1 if it is not known
    vec3d point, normal;
    double gap;

    // By which it is found again after a move.
    mesh_contact feature;
    const collision_mesh *meshes[2];
} contact_point;

typedef ARRAY(contact_point) contact_list;

// Brings contacts up to date with where the parts are. It drops those that have opened, and keeps a few for
// each pair of parts.
void collision_refresh_contacts(collision_world *world, contact_list *contacts);

// The same for parts that keep their distance: it drops only those that have opened by a margin more.
void collision_track_contacts(collision_world *world, double margin, contact_list *contacts);

static inline bool contact_is_bearing(const contact_point *contact)
{
    return contact->gap <= BEARING_GAP - REST_GAP;
}

// ---- path_test.c ----

typedef struct part_move {
    int part;
    pose3d pose;
} part_move;

// Whether parts can go together to these poses, by the shortest screw motion, and hit nothing on the way.
// If not, adds the contacts that stop them, as seen from where they are. Nothing is moved. If the work runs
// out first, asking the same again goes on from there. With no list it stops at the first hit.
path_verdict collision_test_path(collision_world *world, const part_move *moves, int count, int64_t work_left,
                                 contact_list *contacts);

// The same for one rigid motion of some parts, with no limit on the work.
path_verdict collision_test_motion(collision_world *world, const int_list *parts, pose3d motion,
                                   contact_list *contacts);

// ---- shape_cast.c ----

// One rigid motion of some parts, by the shortest screw, which turns less than half a turn. Nothing is moved.
typedef struct shape_cast {
    const int_list *parts;
    pose3d motion;
    const bool *passable; // by part, or NULL: these stop nothing

    bool all_or_nothing; // whether any share under 1 will do for a blocked one, which is quicker
} shape_cast;

// The share of the motion that is clear, and what ends it, or -1.
double collision_cast(collision_world *world, shape_cast cast, int *out_blocker);

// Adds the passable parts that the whole motion meets.
void collision_list_met(collision_world *world, shape_cast cast, int_list *met);

// How far a ray goes before it meets a part, up to a length.
double collision_cast_ray_at(collision_world *world, int part, ray line, double length);

// The first part that a ray meets within a length, or -1. `ignored` is by part.
int collision_cast_ray(collision_world *world, ray line, double length, const bool *ignored);

// For parts that are placed where they overlap others: the first share of a motion, from `share` on, at which
// their surfaces touch nothing. It is over 1 if there is none, or if the work passes a limit first.
double collision_find_clearing(collision_world *world, shape_cast cast, double share, int64_t work_limit);

// Adds the parts that a shape which is not in the world overlaps at a pose, or meets in a shift from there.
void collision_list_met_by(collision_world *world, const collision_mesh *stranger, pose3d pose, vec3d shift,
                           int_list *met);

// ---- gaps.c ----

typedef struct contact_gap {
    int parts[2]; // the first is -1 if nothing was found
    vec3d points[2];
    double distance;
} contact_gap;

static inline contact_gap contact_no_gap(void)
{
    return (contact_gap){.parts = {-1, -1}, .distance = INFINITY};
}

typedef struct gap_search {
    double range;       // look no farther
    double enough;      // any gap under this will do
    int64_t work_limit; // then settle for the best so far; zero is no limit
} gap_search;

contact_gap collision_gap_between(collision_world *world, int first, int second, gap_search search);

// The narrowest gap from any of `parts` to a part that is neither among them nor ignored.
contact_gap collision_nearest(collision_world *world, const int_list *parts, const int_list *ignored_parts,
                              gap_search search);

// Whether none of `parts` is within a range of another part. False too if the work runs out first.
bool collision_is_clear_of(collision_world *world, const int_list *parts, int other, gap_search search);

// Adds the other parts that touch any of these, unless they are listed already.
void collision_list_touching(collision_world *world, const int_list *parts, int_list *touching_parts);

// How far some parts are sure to be from all others, by their boxes, up to a range.
double collision_room(collision_world *world, const int_list *parts, double range);

// From a point to a part's surface, which is negative inside it.
double collision_distance(collision_world *world, int part, vec3d point, vec3d *out_nearest);
