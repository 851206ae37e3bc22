// The time of impact of two meshes, by conservative advancement on each pair of triangles that may meet.

#include "proximity/sweep.h"

#include <assert.h>

// Triangles that start nearer than IMPACT_GAP may halve their distance, down to this.
#define LEAST_IMPACT_GAP (100 * CROSSING_GAP)

// An advance aims this share of the way to the impact gap's plane, so that it arrives in a few steps.
#define AIM_INSIDE 0.9

// An impact that is earlier than the best so far by less than this distance is not looked for. Between two
// flat faces there would be one for every triangle.
#define IMPACT_TIE (IMPACT_GAP / 2)

enum {
    MOST_ADVANCES = 32,
    PLANE_TEST_WORK = 5
};

// The share of its way that a triangle can go before a corner comes below a height along a normal.
static double time_to_plane(const triangle *now, const triangle *end, vec3d normal, double height)
{
    double earliest = INFINITY;
    for (int i = 0; i < 3; i++) {
        double from = vec_dot(normal, now->corners[i]) - height;
        double to = vec_dot(normal, end->corners[i]) - height;
        if (to < 0) {
            double time = from > 0 ? from / (from - to) : 0;
            earliest = lesser(earliest, time);
        }
    }
    return earliest;
}

// Most pairs stay on their own sides of one triangle's plane, which is far cheaper to see than their
// distance.
static bool stay_apart_along(vec3d normal, const triangle *start, const triangle *end,
                             const triangle *obstacle)
{
    vec3d back = vec_negate(normal);
    double above = -greater(triangle_highest(start, back), triangle_highest(end, back));
    double below = greater(triangle_highest(start, normal), triangle_highest(end, normal));
    return above - triangle_highest(obstacle, normal) > IMPACT_GAP ||
           -triangle_highest(obstacle, back) - below > IMPACT_GAP;
}

// The plane between the nearest points keeps two triangles apart for a time that is known exactly, so one
// that slides along another is cleared in one advance, however far it moves.
static double time_of_impact(triangle mover, const triangle *end, const triangle *obstacle, int64_t *work)
{
    *work += PLANE_TEST_WORK;
    if (stay_apart_along(triangle_normal(obstacle), &mover, end, obstacle) ||
        stay_apart_along(triangle_normal(&mover), &mover, end, obstacle)) {
        return INFINITY;
    }
    double time = 0;
    double impact_gap = IMPACT_GAP;
    for (int advance = 0; advance < MOST_ADVANCES; advance++) {
        vec3d nearest[2];
        double distance = triangle_distance(&mover, obstacle, nearest);
        *work += TRIANGLE_PAIR_WORK;
        if (advance == 0 && !(distance > CROSSING_GAP)) {
            return INFINITY; // they cross already, so there is no side to keep them on
        }
        if (advance == 0) {
            impact_gap = clamped(distance / 2, LEAST_IMPACT_GAP, IMPACT_GAP);
        }
        vec3d normal = vec_unit(vec_sub(nearest[0], nearest[1]));
        double standoff = lesser(AIM_INSIDE * impact_gap, distance - CROSSING_GAP / 2);
        double share = time_to_plane(&mover, end, normal, triangle_highest(obstacle, normal) + standoff);
        if (share >= 1) {
            return INFINITY;
        }
        if (distance <= impact_gap) {
            break;
        }
        time += (1 - time) * share;
        for (int i = 0; i < 3; i++) {
            mover.corners[i] = vec_lerp(mover.corners[i], end->corners[i], share);
        }
    }
    return time;
}

static affine pose_after(const mesh_sweep *sweep, int pieces)
{
    if (pieces == 0) {
        return affine_from(sweep->motion.from);
    }
    if (pieces == sweep->piece_count) {
        return affine_from(sweep->motion.to);
    }
    return affine_from(
        pose_screw_lerp(sweep->motion.from, sweep->motion.to, (double)pieces / sweep->piece_count));
}

static void begin_piece(mesh_sweep *sweep, int64_t *work)
{
    assert(sweep->piece >= 0 && sweep->piece < sweep->piece_count);
    affine start = pose_after(sweep, sweep->piece);
    affine end = pose_after(sweep, sweep->piece + 1);
    double angle = vec_length(pose_turn(sweep->motion.from, sweep->motion.to));
    traversal_begin(&sweep->search, &sweep->motion.pair, &start, IMPACT_GAP, work);
    traversal_add_sweep(&sweep->search, &end,
                        angle * sweep->travel / (8.0 * sweep->piece_count * sweep->piece_count));
    traversal_cull_by_motion(&sweep->search, sweep->motion.from, sweep->motion.to);
}

// An arc of angle a and length s strays a s / 8 from its chord.
void sweep_begin(mesh_sweep *sweep, const mesh_motion *motion, int64_t refinement, int64_t *work)
{
    const collision_mesh *mover = motion->pair.meshes[0];
    double angle = vec_length(pose_turn(motion->from, motion->to));
    sweep->motion = *motion;
    sweep->refinement = refinement;
    sweep->travel = pose_distance(motion->from, motion->to, mover->centre, mover->radius);
    sweep->piece = 0;
    sweep->piece_count = (int)greater(ceil(sqrt(angle * sweep->travel / (8 * CHORD_ERROR))), 1);
    sweep->is_hit = false;
    sweep->piece_time = 1;
    begin_piece(sweep, work);
}

// Finds the earliest impact in one straight piece of the motion. Each hit lowers the time limit, which prunes
// the rest of the traversal.
static void sweep_piece(mesh_sweep *sweep)
{
    traversal *search = &sweep->search;
    for (triangle_pair leaves; traversal_next(search, &leaves);) {
        triangle local_triangle = mesh_pair_triangle(&search->pair, &leaves, 0);
        triangle end = affine_apply_to_triangle(&search->end, local_triangle);
        triangle obstacle = mesh_pair_triangle(&search->pair, &leaves, 1);
        double time = time_of_impact(affine_apply_to_triangle(&search->start, local_triangle), &end,
                                     &obstacle, search->work);
        if (time >= sweep->piece_time) {
            continue;
        }
        if (!sweep->is_hit) {
            search->work_limit = *search->work + sweep->refinement;
        }
        sweep->is_hit = true;
        sweep->piece_time = time;
        sweep->leaves = leaves;
        search->time_limit = time - IMPACT_TIE * sweep->piece_count / sweep->travel;
        if (sweep->refinement == 0 || search->time_limit <= 0) {
            return;
        }
    }
}

path_verdict sweep_run(mesh_sweep *sweep, int64_t work_limit)
{
    while (true) {
        sweep->search.work_limit = work_limit;
        sweep_piece(sweep);
        if (sweep->is_hit) {
            return PATH_BLOCKED;
        }
        if (!traversal_is_finished(&sweep->search)) {
            return PATH_UNDECIDED;
        }
        if (sweep->piece + 1 == sweep->piece_count) {
            return PATH_CLEAR;
        }
        sweep->piece++;
        begin_piece(sweep, sweep->search.work);
    }
}
