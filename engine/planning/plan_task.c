// Writes a plan as a task. Its grabs are exact, so the step moves each part along the very path that was
// planned, by the same rules of collision.

#include "planning/planning.h"

#include "base/ray.h"
#include "task/task.h"

// How far the hand goes in a frame.
#define PACE 2.5
#define DEGREES_IN_A_FRAME 40.0

// A turn smaller than this has its axis too far off to write down.
#define LEAST_TURN 1e-6

enum {
    MOST_FRAMES_IN_A_MOVE = 900
};

// By Chasles' theorem, a motion is a turn about some line and an advance along it.
static ray axis_of_motion(pose3d motion)
{
    vec3d turn = quat_to_turn(motion.rotation);
    vec3d axis = vec_unit(turn);
    vec3d across = vec_across(motion.position, axis);
    vec3d point = vec_add_scaled(across, vec_cross(axis, across), 1 / tan(vec_length(turn) / 2));
    return (ray){vec_scale(point, 0.5), axis};
}

static json_t *turn_step(ray axis, double angle, double advance, int frames)
{
    return json_pack("{s{so sf so sf} si}", "turn", "axis", json_from_point(axis.direction), "degrees",
                     degrees_from(angle), "about", json_from_point(axis.origin), "advance", advance, "frames",
                     frames);
}

static json_t *move_step(pose3d from, pose3d to, box3d box)
{
    pose3d motion = pose_motion(from, to);
    double angle = vec_length(quat_to_turn(motion.rotation));
    double length = pose_distance(from, to, box_centre(box), box_radius(box));
    int frames = (int)clamped(ceil(length / PACE), 1, MOST_FRAMES_IN_A_MOVE);
    if (angle < LEAST_TURN) {
        vec3d shift = vec_sub(pose_apply(to, box_centre(box)), pose_apply(from, box_centre(box)));
        return json_pack("{so si}", "move", json_from_point(shift), "frames", frames);
    }
    ray axis = axis_of_motion(motion);
    return turn_step(axis, angle, vec_dot(motion.position, axis.direction), frames);
}

// A thread that holds gives the advance itself, and the hand goes along with it.
static json_t *unscrewing_step(const planning_scene *planning, const removal_path *path)
{
    const pose3d *waypoints = path->waypoints.items;
    ray axis = axis_of_motion(pose_motion(waypoints[0], waypoints[1]));
    double angle = path->helix_moves * vec_length(pose_turn(waypoints[0], waypoints[1]));
    double advance =
        vec_dot(pose_motion(waypoints[0], waypoints[path->helix_moves]).position, axis.direction);
    int frames = (int)ceil(degrees_from(angle) / DEGREES_IN_A_FRAME);
    return turn_step(axis, angle, planning->scene->settings.threads ? 0 : advance, frames);
}

static json_t *node_ids(const cad_assembly *assembly, const int_list *nodes)
{
    json_t *ids = nodes->count > 0 ? json_array() : NULL;
    for (int i = 0; i < nodes->count; i++) {
        json_array_append_new(ids, json_string(assembly->nodes.items[nodes->items[i]].id));
    }
    return ids;
}

static void add_steps(json_t *steps, const planning_scene *planning, const removal_path *path, bool puts_away)
{
    const cad_assembly *assembly = planning_assembly(planning);
    const char *id = assembly->nodes.items[path->node].id;
    json_array_append_new(steps, json_pack("{ss sb sb so* so*}", "grab", id, "alone", true, "exact", true,
                                           "along_with", node_ids(assembly, &path->companions),
                                           "springs_past", node_ids(assembly, &path->seats)));
    if (path->helix_moves > 0) {
        json_array_append_new(steps, unscrewing_step(planning, path));
    }
    box3d box = planning_box_of(planning, &path->parts);
    for (int move = path->helix_moves + 1; move < path->waypoints.count; move++) {
        json_array_append_new(steps,
                              move_step(path->waypoints.items[move - 1], path->waypoints.items[move], box));
    }
    if (!puts_away) {
        json_array_append_new(steps, json_pack("{sb}", "release", true));
        return;
    }
    json_array_append_new(steps, json_pack("{ss}", "put_away", id));
    for (int i = 0; i < path->companions.count; i++) {
        json_array_append_new(
            steps, json_pack("{ss}", "put_away", assembly->nodes.items[path->companions.items[i]].id));
    }
}

json_t *removal_task(const planning_scene *planning, const removal_path *steps, int count)
{
    json_t *list = json_array();
    for (int i = 0; i < count; i++) {
        add_steps(list, planning, &steps[i], i < count - 1 && !steps[i].to_bench);
    }
    return json_pack("{ss si so}", "format", TASK_FORMAT, "version", TASK_VERSION, "steps", list);
}
