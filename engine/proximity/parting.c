// How long two moving meshes go on overlapping. One pair of triangles that touch is proof of an overlap, so
// it lasts at least until those two part. In a slide they touch during one interval, and bisection finds its
// end.

#include "proximity/sweep.h"

enum {
    // The longest-lived of a few pairs makes a longer stride than the first that is found.
    WITNESSES = 4
};

static bool are_touching(const mesh_motion *motion, const triangle_pair *leaves, double time, int64_t *work)
{
    affine pose = affine_from(pose_screw_lerp(motion->from, motion->to, time));
    triangle mover = affine_apply_to_triangle(&pose, mesh_pair_triangle(&motion->pair, leaves, 0));
    triangle obstacle = mesh_pair_triangle(&motion->pair, leaves, 1);
    vec3d nearest[2];
    *work += 2 * (int64_t)TRIANGLE_PAIR_WORK;
    return triangle_distance(&mover, &obstacle, nearest) <= BEARING_GAP;
}

static double time_of_parting(const mesh_motion *motion, const triangle_pair *leaves, double time,
                              int64_t *work)
{
    if (are_touching(motion, leaves, 1, work)) {
        return INFINITY;
    }
    const collision_mesh *mover = motion->pair.meshes[0];
    double travel = pose_distance(motion->from, motion->to, mover->centre, mover->radius);
    double time_apart = 1;
    while ((time_apart - time) * travel > IMPACT_GAP) {
        double middle = (time + time_apart) / 2;
        if (are_touching(motion, leaves, middle, work)) {
            time = middle;
        } else {
            time_apart = middle;
        }
    }
    return time_apart;
}

double proximity_overlap_lasts_until(const mesh_motion *motion, double time, int64_t *work)
{
    affine pose = affine_from(pose_screw_lerp(motion->from, motion->to, time));
    traversal search;
    traversal_begin(&search, &motion->pair, &pose, BEARING_GAP, work);
    double end = time;
    int witness_count = 0;
    for (triangle_pair leaves; witness_count < WITNESSES && end <= 1 && traversal_next(&search, &leaves);) {
        vec3d nearest[2];
        if (traversal_distance(&search, &leaves, nearest) > BEARING_GAP) {
            continue;
        }
        witness_count++;
        if (end == time || are_touching(motion, &leaves, end, work)) {
            end = time_of_parting(motion, &leaves, end, work);
        }
    }
    return end;
}
