// Writes a plan as a task. Its grabs are exact, so the step moves each part along the very path that was
// planned, by the same rules of collision.

#include "planning/planning.h"

#include "base/ray.h"
#include "proximity/tolerances.h"
#include "task/task.h"

#include <string.h>

// How far the hand goes in a frame, unless the task is paced. No task turns it faster than the last figure.
#define PACE 2.5
#define DEGREES_IN_A_FRAME 40.0
#define MOST_DEGREES_IN_A_FRAME 80.0

// A turn smaller than this has its axis too far off to write down.
#define LEAST_TURN 1e-6

enum {
    MOST_FRAMES_IN_A_MOVE = 900,
    PIECES_OF_AN_EXIT = 4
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

static double move_length(pose3d from, pose3d to, box3d box)
{
    return pose_distance(from, to, box_centre(box), box_radius(box));
}

static json_t *move_step(pose3d from, pose3d to, box3d box, double wanted_frames)
{
    pose3d motion = pose_motion(from, to);
    double angle = vec_length(quat_to_turn(motion.rotation));
    int frames = (int)clamped(ceil(wanted_frames), 1, MOST_FRAMES_IN_A_MOVE);
    if (angle < LEAST_TURN) {
        vec3d shift = vec_sub(pose_apply(to, box_centre(box)), pose_apply(from, box_centre(box)));
        return json_pack("{so si}", "move", json_from_point(shift), "frames", frames);
    }
    ray axis = axis_of_motion(motion);
    return turn_step(axis, angle, vec_dot(motion.position, axis.direction), frames);
}

typedef struct helix {
    ray axis;
    double angle, advance;
} helix;

static helix helix_of(const removal_path *path)
{
    const pose3d *waypoints = path->waypoints.items;
    ray axis = axis_of_motion(pose_motion(waypoints[0], waypoints[1]));
    return (helix){axis, path->helix_moves * vec_length(pose_turn(waypoints[0], waypoints[1])),
                   vec_dot(pose_motion(waypoints[0], waypoints[path->helix_moves]).position, axis.direction)};
}

void removal_path_limit_turns(removal_path *path, int most_turns)
{
    if (path->helix_moves == 0) {
        return;
    }
    helix screwing = helix_of(path);
    int turns = (int)round(screwing.angle / (2 * PI));
    if (turns <= most_turns) {
        return;
    }
    pose3d *waypoints = path->waypoints.items;
    int moves = path->helix_moves / turns * most_turns;
    for (int move = 1; move < moves; move++) {
        vec3d turn = vec_scale(screwing.axis.direction, screwing.angle * move / path->helix_moves);
        pose3d slide = pose_at(vec_scale(screwing.axis.direction, screwing.advance * move / moves));
        waypoints[move] =
            pose_mul(pose_mul(slide, pose_turn_about(turn, screwing.axis.origin)), waypoints[0]);
    }
    int kept_count = path->waypoints.count - path->helix_moves;
    memmove(waypoints + moves, waypoints + path->helix_moves, (size_t)kept_count * sizeof *waypoints);
    path->waypoints.count = moves + kept_count;
    path->helix_moves = moves;
}

bool removal_thread_holds(const planning_scene *planning, const removal_path *path)
{
    for (int i = 0; i < planning->held_thread_count; i++) {
        const int *parts = planning->threads.items[i].parts;
        if ((list_find(&path->parts, parts[0]) >= 0) != (list_find(&path->parts, parts[1]) >= 0)) {
            return true;
        }
    }
    return false;
}

// A thread that holds gives the advance itself, and the hand goes along with it.
static json_t *unscrewing_step(const planning_scene *planning, const removal_path *path, double wanted_frames)
{
    helix screwing = helix_of(path);
    int frames = (int)ceil(greater(wanted_frames, degrees_from(screwing.angle) / MOST_DEGREES_IN_A_FRAME));
    return turn_step(screwing.axis, screwing.angle,
                     removal_thread_holds(planning, path) ? 0 : screwing.advance, frames);
}

static json_t *node_ids(const cad_assembly *assembly, const int_list *nodes)
{
    json_t *ids = nodes->count > 0 ? json_array() : NULL;
    for (int i = 0; i < nodes->count; i++) {
        json_array_append_new(ids, json_string(assembly->nodes.items[nodes->items[i]].id));
    }
    return ids;
}

static json_t *grab_step(const cad_assembly *assembly, const removal_path *path)
{
    return json_pack("{ss sb sb so* so*}", "grab", assembly->nodes.items[path->node].id, "alone", true,
                     "exact", true, "along_with", node_ids(assembly, &path->companions), "springs_past",
                     node_ids(assembly, &path->seats));
}

static json_t *release_step(void)
{
    return json_pack("{sb}", "release", true);
}

static json_t *put_away_step(const cad_assembly *assembly, int node)
{
    return json_pack("{ss}", "put_away", assembly->nodes.items[node].id);
}

static json_t *task_of(json_t *steps)
{
    return json_pack("{ss si so}", "format", TASK_FORMAT, "version", TASK_VERSION, "steps", steps);
}

static void add_steps(json_t *steps, const planning_scene *planning, const removal_path *path, bool puts_away)
{
    const cad_assembly *assembly = planning_assembly(planning);
    json_array_append_new(steps, grab_step(assembly, path));
    if (path->helix_moves > 0) {
        double frames = degrees_from(helix_of(path).angle) / DEGREES_IN_A_FRAME;
        json_array_append_new(steps, unscrewing_step(planning, path, frames));
    }
    box3d box = planning_box_of(planning, &path->parts);
    for (int move = path->helix_moves + 1; move < path->waypoints.count; move++) {
        pose3d from = path->waypoints.items[move - 1];
        pose3d to = path->waypoints.items[move];
        json_array_append_new(steps, move_step(from, to, box, move_length(from, to, box) / PACE));
    }
    if (!puts_away) {
        json_array_append_new(steps, release_step());
        return;
    }
    json_array_append_new(steps, put_away_step(assembly, path->node));
    for (int i = 0; i < path->companions.count; i++) {
        json_array_append_new(steps, put_away_step(assembly, path->companions.items[i]));
    }
}

json_t *removal_task(const planning_scene *planning, const removal_path *steps, int count)
{
    json_t *list = json_array();
    for (int i = 0; i < count; i++) {
        add_steps(list, planning, &steps[i], i < count - 1 && !steps[i].to_bench);
    }
    return task_of(list);
}

int removal_phase_count(const removal_path *path)
{
    bool winds = path->waypoints.count - path->helix_moves > 2;
    return (path->helix_moves > 0) + winds + 1;
}

// The moves between any unscrewing and the last slide share their frames by their lengths.
static void add_winding(json_t *steps, const removal_path *path, box3d box, int frames)
{
    const pose3d *waypoints = path->waypoints.items;
    double length = 0;
    for (int move = path->helix_moves + 1; move < path->waypoints.count - 1; move++) {
        length += move_length(waypoints[move - 1], waypoints[move], box);
    }
    for (int move = path->helix_moves + 1; move < path->waypoints.count - 1; move++) {
        double share = move_length(waypoints[move - 1], waypoints[move], box) / greater(length, LINEAR_SLOP);
        json_array_append_new(steps, move_step(waypoints[move - 1], waypoints[move], box, share * frames));
    }
}

// The last slide gathers speed evenly, since what there is to see is at its start.
static void add_exit(json_t *steps, const removal_path *path, box3d box, int frames)
{
    pose3d start = path->waypoints.items[path->waypoints.count - 2];
    pose3d from = start;
    for (int piece = 1; piece <= PIECES_OF_AN_EXIT; piece++) {
        double time = (double)piece / PIECES_OF_AN_EXIT;
        pose3d to = pose_screw_lerp(start, LAST(path->waypoints), time * time);
        json_array_append_new(steps, move_step(from, to, box, (double)frames / PIECES_OF_AN_EXIT));
        from = to;
    }
}

json_t *removal_paced_task(const planning_scene *planning, const removal_path *path, int frames)
{
    json_t *steps = json_array();
    json_array_append_new(steps, grab_step(planning_assembly(planning), path));
    if (path->helix_moves > 0) {
        json_array_append_new(steps, unscrewing_step(planning, path, frames));
    }
    box3d box = planning_box_of(planning, &path->parts);
    add_winding(steps, path, box, frames);
    add_exit(steps, path, box, frames);
    json_array_append_new(steps, release_step());
    return task_of(steps);
}
