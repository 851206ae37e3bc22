// Makes a searched path fit for a hand to follow.

#include "planning/paths/mover.h"

// Near half a turn, in radians, the shortest screw between two poses is ill defined.
#define WIDEST_SHORTCUT_TURN 3

// How far a waypoint is moved toward the middle of its neighbours.
#define RELAXATION 0.4

enum {
    MOST_ROUNDS = 3
};

static bool can_join(part_mover *mover, pose3d from, pose3d to)
{
    return vec_length(pose_turn(from, to)) < WIDEST_SHORTCUT_TURN &&
           mover_travel(mover, from, pose_motion(from, to), true) == 1;
}

// Shortcutting drops the waypoints that a direct move can skip. It tries the farthest first, because a
// blocked move is soon known, and each try skips half as many.
static void take_shortcuts(part_mover *mover, pose_list *path, int first, int64_t work_limit)
{
    pose3d *poses = path->items;
    int exit = path->count - 2;
    int kept = first;
    for (int at = first; at < exit;) {
        int next = collision_work(mover->world) < work_limit ? exit : at + 1;
        while (next > at + 1 && !can_join(mover, poses[at], poses[next])) {
            next = at + (next - at + 1) / 2;
        }
        poses[++kept] = poses[next];
        at = next;
    }
    poses[++kept] = poses[exit + 1];
    path->count = kept + 1;
}

// Relaxation moves each waypoint toward its neighbours, which may open further shortcuts.
static void relax(part_mover *mover, pose_list *path, int first, int64_t work_limit)
{
    pose3d *poses = path->items;
    for (int i = first + 1; i + 2 < path->count && collision_work(mover->world) < work_limit; i++) {
        pose3d midpoint = pose_screw_lerp(poses[i - 1], poses[i + 1], 0.5);
        pose3d candidate = pose_screw_lerp(poses[i], midpoint, RELAXATION);
        if (can_join(mover, poses[i - 1], candidate) && can_join(mover, candidate, poses[i + 1])) {
            poses[i] = candidate;
        }
    }
}

void mover_smooth(part_mover *mover, pose_list *path, int first, int64_t work)
{
    int64_t work_limit = collision_work(mover->world) + work;
    take_shortcuts(mover, path, first, work_limit);
    for (int round = 1; round < MOST_ROUNDS; round++) {
        relax(mover, path, first, work_limit);
        take_shortcuts(mover, path, first, work_limit);
    }
}
