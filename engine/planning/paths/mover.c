#include "planning/paths/mover.h"

#include <assert.h>

part_mover mover_create(const body_table *bodies, const int_list *movers, const int_list *obstacles, int seed)
{
    const planning_scene *planning = bodies->planning;
    const rigid_body *leader = &bodies->items[bodies_largest(bodies, movers, -1)];
    part_mover mover = {.planning = planning,
                        .world = planning_copy_world(planning, NULL),
                        .parts = bodies_parts(bodies, movers),
                        .obstacles = bodies_parts(bodies, obstacles),
                        .placed = pose_identity(),
                        .directions = leader->directions,
                        .axes = leader->axes,
                        .generator = {(uint64_t)seed << 32U | (uint64_t)leader->node}};
    mover.box = planning_box_of(planning, &mover.parts);
    mover.centre = box_centre(mover.box);
    mover.radius = box_radius(mover.box);

    bool *stays = NEW(bool, bodies->count);
    for (int i = 0; i < movers->count; i++) {
        stays[movers->items[i]] = true;
    }
    for (int i = 0; i < obstacles->count; i++) {
        stays[obstacles->items[i]] = true;
    }
    for (int part = 0; part < planning_assembly(planning)->parts.count; part++) {
        if (bodies->by_part[part] >= 0 && !stays[bodies->by_part[part]]) {
            collision_set_present(mover.world, part, false);
        }
    }
    free(stays);
    return mover;
}

// The directions and axes are its leader's.
void mover_free(part_mover *mover)
{
    collision_destroy(mover->world);
    free(mover->parts.items);
    free(mover->obstacles.items);
    free(mover->stoppers.items);
}

void mover_place(part_mover *mover, pose3d motion)
{
    for (int i = 0; i < mover->parts.count && !pose_equal(motion, mover->placed); i++) {
        int part = mover->parts.items[i];
        collision_place(mover->world, part, pose_mul(motion, mover->planning->scene->start.poses[part]));
    }
    mover->placed = motion;
}

double mover_travel(part_mover *mover, pose3d from, pose3d displacement, bool all_or_nothing)
{
    int blocker = -1;
    mover_place(mover, from);
    double impact = collision_cast(mover->world,
                                   (shape_cast){&mover->parts, displacement, NULL, all_or_nothing}, &blocker);
    if (blocker >= 0) {
        list_include(&mover->stoppers, blocker);
    }
    return impact;
}

pose3d mover_exit(const part_mover *mover, pose3d from, vec3d direction)
{
    return removal_exit(box_moved(mover->box, from), mover->planning->box, direction);
}

int mover_obstacle_within(part_mover *mover, vec3d point, double range)
{
    const cad_assembly *assembly = planning_assembly(mover->planning);
    for (int i = 0; i < mover->obstacles.count; i++) {
        int part = mover->obstacles.items[i];
        vec3d local_point = pose_unapply(collision_pose(mover->world, part), point);
        double box_gap = box_distance(part_shape(assembly, part)->box, box_make(local_point, local_point));
        if (box_gap <= greater(range, 0) &&
            collision_distance(mover->world, part, point, &(vec3d){0}) < range) {
            return part;
        }
    }
    return -1;
}

bool mover_has_time(const part_mover *mover)
{
    return collision_work(mover->world) < mover->work_limit &&
           progress_report(mover->watcher, "Searching", 0);
}

void waypoints_append_branch(pose_list *path, const waypoint_list *tree, int last)
{
    assert(last >= 0 && last < tree->count);
    int before = path->count;
    RESIZE(*path, before + tree->items[last].depth);
    for (const waypoint *at = &tree->items[last]; at->parent >= 0; at = &tree->items[at->parent]) {
        path->items[before + at->depth - 1] = at->motion;
    }
}
