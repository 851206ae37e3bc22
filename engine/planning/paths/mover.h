// Searches for paths that are not straight. A mover is some bodies that a search moves about as one, among
// obstacles, in a world of its own.

#pragma once

#include "base/random.h"
#include "planning/paths/bodies.h"
#include "planning/paths/removal_path.h"

typedef struct part_mover {
    const planning_scene *planning;
    collision_world *world;
    int_list parts, obstacles;
    box3d box; // at the start
    vec3d centre;
    double radius;
    pose3d placed; // the motion that the world has it at
    direction_list directions;
    axis_list axes;
    int_list stoppers; // the parts that it has run into
    int64_t work_limit;
    const progress *watcher;
    random_generator generator;
} part_mover;

// Given bodies. All that are neither movers nor obstacles are left out.
part_mover mover_create(const body_table *bodies, const int_list *movers, const int_list *obstacles,
                        int seed);
void mover_free(part_mover *mover);
void mover_place(part_mover *mover, pose3d motion);

// A shape cast. Returns the time of impact, from 0 to 1, of a further motion; 1 means that it is clear.
double mover_travel(part_mover *mover, pose3d from, pose3d displacement, bool all_or_nothing);

// The shift along a direction that takes it out, from where a motion has it.
pose3d mover_exit(const part_mover *mover, pose3d from, vec3d direction);

// An obstacle whose surface is nearer to a point than a range, or -1. A negative range is a depth inside it.
int mover_obstacle_within(part_mover *mover, vec3d point, double range);

// Whether there is work left, and nobody has cancelled.
bool mover_has_time(const part_mover *mover);

static inline double mover_distance(const part_mover *mover, pose3d a, pose3d b)
{
    return pose_distance(a, b, mover->centre, mover->radius);
}

// A tree of motions, for both searches.
typedef struct waypoint {
    pose3d motion;
    int parent, depth;
    int move; // that led here
} waypoint;

typedef ARRAY(waypoint) waypoint_list;

// Adds the motions that lead to a waypoint, apart from the root's.
void waypoints_append_branch(pose_list *path, const waypoint_list *tree, int last);

// ---- lattice.c and sampler.c ----

// These go on from the end of the path, and add to it if they succeed.
bool mover_search_lattice(part_mover *mover, pose_list *path);
bool mover_search_by_sampling(part_mover *mover, pose_list *path);

// ---- smoothing.c ----

// Shortens a path from one of its waypoints on, within about so much work. The last move stays as it is.
void mover_smooth(part_mover *mover, pose_list *path, int first, int64_t work);

// ---- sealed.c ----

// Whether even the largest ball inside the mover cannot get out. If so, it gives that ball's diameter, and
// the parts that wall it in become the stoppers.
bool mover_is_sealed_in(part_mover *mover, double *out_diameter);

// ---- confined.c ----

// Whether one end of the mover cannot get away, however the rest slides, tilts and spins. If so, the parts
// that hold it become the stoppers.
bool mover_is_confined(part_mover *mover);
