// A part or subassembly that a search moves about, in a world of its own.

#pragma once

#include "base/random.h"
#include "base/ray.h"
#include "planning/planning.h"

// A part is out when its box is this many millimetres from the assembly's.
#define CLEAR_MARGIN 8.0

// The directions that come first, from a part's mates and largest faces, matter most. This is three opposite
// pairs.
#define PRINCIPAL_DIRECTIONS 6

typedef struct part_mover {
    const planning_scene *planning;
    collision_world *world;
    int node;
    int_list parts;
    vec3d centre; // at the start
    double radius;
    pose3d placed;           // the motion that the world has it at
    ARRAY(vec3d) directions; // worth sliding along, in opposite pairs
    ARRAY(ray) axes;         // worth turning about
    int_list obstacles;      // that have stopped it
    int64_t work_limit;
    random_generator generator;
} part_mover;

part_mover mover_create(const planning_scene *planning, int node, int seed);
void mover_free(part_mover *mover);
void mover_place(part_mover *mover, pose3d motion);

// A shape cast. Returns the time of impact, from 0 to 1, of a further motion; 1 means that it is clear.
double mover_travel(part_mover *mover, pose3d from, pose3d displacement, bool all_or_nothing);

// The shift along a direction that takes it out, from where a motion has it.
pose3d mover_exit(const part_mover *mover, pose3d from, vec3d direction);

static inline bool mover_has_time(const part_mover *mover)
{
    return collision_work(mover->world) < mover->work_limit;
}

static inline double mover_distance(const part_mover *mover, pose3d a, pose3d b)
{
    return pose_distance(a, b, mover->centre, mover->radius);
}

// The searches go on from the end of the path, and add to it if they succeed.

typedef enum search_result {
    SEARCH_FOUND,
    SEARCH_CONFINED,
    SEARCH_UNDECIDED
} search_result;

// ---- lattice.c ----

// The result is SEARCH_CONFINED if the part never has more than one line to slide along.
search_result mover_search_lattice(part_mover *mover, pose_list *path);

// ---- sampler.c ----

bool mover_search_by_sampling(part_mover *mover, pose_list *path);

// ---- sealed.c ----

// Whether even the largest ball inside the part cannot get out past the parts that are not `absent`. If so,
// the parts that wall it in become its obstacles.
bool mover_is_sealed_in(part_mover *mover, const bool *absent);

// ---- mover.c: a tree of motions, for both searches ----

typedef struct waypoint {
    pose3d motion;
    int parent, depth;
    int move; // that led here
} waypoint;

typedef ARRAY(waypoint) waypoint_list;

// Adds the motions that lead to a waypoint, apart from the root's.
void waypoints_append_branch(pose_list *path, const waypoint_list *tree, int last);
