// Writes a path as a task, and validates it by playing that task through the real step.

#include "planning/mover.h"

#include "task/task.h"

#include <assert.h>

// How many millimetres the hand goes in a frame.
#define PACE 2.5
#define DEGREES_IN_A_FRAME 20.0

// Snapping tolerances so fine that no mate catches a part in passing.
#define FINE_LINEAR 0.05
#define FINE_DEGREES 0.1

// A turn smaller than this has its axis too far off to write down.
#define LEAST_TURN 1e-6

// A part may lag behind the hand by this many breaking distances, and this share of its radius.
#define LAG_IN_BREAKING_DISTANCES 3
#define LAG_IN_RADII 0.2

enum {
    MOST_FRAMES_IN_A_SEGMENT = 900,
    MOST_FRAMES = 20000
};

static json_t *segment_as_step(pose3d from, pose3d to, box3d box)
{
    pose3d motion = pose_motion(from, to);
    vec3d turn = quat_to_turn(motion.rotation);
    double length = pose_distance(from, to, box_centre(box), box_radius(box));
    int frames = (int)clamped(ceil(length / PACE), 1, MOST_FRAMES_IN_A_SEGMENT);
    if (vec_length(turn) < LEAST_TURN) {
        return json_pack(
            "{so si}", "move",
            json_from_point(vec_sub(pose_apply(to, box_centre(box)), pose_apply(from, box_centre(box)))),
            "frames", frames);
    }

    // By Chasles' theorem, the motion is a turn about some line and an advance along it.
    vec3d axis = vec_unit(turn);
    vec3d across = vec_across(motion.position, axis);
    vec3d about =
        vec_scale(vec_add_scaled(across, vec_cross(axis, across), 1 / tan(vec_length(turn) / 2)), 0.5);
    return json_pack("{s{so sf so sf} si}", "turn", "axis", json_from_point(axis), "degrees",
                     degrees_from(vec_length(turn)), "about", json_from_point(about), "advance",
                     vec_dot(motion.position, axis), "frames", frames);
}

// Whole turns leave it lying as the rest of the path has it.
static json_t *unscrewing(const planning_scene *planning, const removal_path *removal)
{
    int part = planning_assembly(planning)->nodes.items[removal->node].first_part;
    const fastener *screw = scene_fastener(planning->scene, &planning->scene->start, part);
    double advance = quat_unrotate(pose_mul(planning->scene->start.poses[part], screw->head).rotation,
                                   removal->waypoints.items[1].position)
                         .z;
    double degrees = copysign(360 * ceil(fabs(advance) / screw->pitch), advance);
    return json_pack("{sf si}", "swing", degrees, "frames", (int)ceil(fabs(degrees) / DEGREES_IN_A_FRAME));
}

static json_t *tolerances_step(double linear, double degrees)
{
    return json_pack("{s{s{sf sf}}}", "settings", "tolerances", "linear", linear, "angular", degrees);
}

static void add_steps(json_t *steps, const planning_scene *planning, const removal_path *removal, bool finely,
                      bool put_away)
{
    const cm_tolerances *tolerances = &planning->scene->settings.tolerances;
    const char *id = planning_assembly(planning)->nodes.items[removal->node].id;
    box3d box = planning_moved_box(planning, removal->node, pose_identity());
    if (finely) {
        json_array_append_new(steps, tolerances_step(FINE_LINEAR, FINE_DEGREES));
    }
    json_array_append_new(steps, json_pack("{ss sb}", "grab", id, "alone", true));
    for (int segment = 1; segment < removal->waypoints.count; segment++) {
        const pose3d *waypoints = removal->waypoints.items;
        if (segment == 1 && removal->unscrews) {
            json_array_append_new(steps, unscrewing(planning, removal));
        } else {
            json_array_append_new(steps, segment_as_step(waypoints[segment - 1], waypoints[segment], box));
        }
    }
    json_array_append_new(steps,
                          put_away ? json_pack("{ss}", "put_away", id) : json_pack("{sb}", "release", true));
    if (finely) {
        json_array_append_new(steps, tolerances_step(tolerances->linear, degrees_from(tolerances->angular)));
    }
}

json_t *removal_task(const planning_scene *planning, const removal_path *const *steps, int count)
{
    json_t *list = json_array();
    for (int i = 0; i < count; i++) {
        add_steps(list, planning, steps[i], steps[i]->replayed == REPLAY_WORKS_FINELY, i < count - 1);
    }
    return json_pack("{ss si so}", "format", TASK_FORMAT, "version", TASK_VERSION, "steps", list);
}

// Plays the task, and gives up as soon as the hand leaves the part behind.
static bool follows_hand(sim *simulation, task *script, int part, double greatest_lag)
{
    const sim_view *view = sim_look(simulation);
    vec3d centre = box_centre(part_shape(&view->scene->assembly, part)->box);
    for (sim_input input; task_next_input(script, view, &input);) {
        sim_step(simulation, &input);
        view = sim_look(simulation);
        if (view->hands[0].node < 0 || view->frame < 2) {
            continue;
        }
        double lag = pose_distance(sim_wished_pose(view, 0, part), view->state.poses[part], centre, 0);
        if (view->frame >= MOST_FRAMES || !(lag < greatest_lag)) {
            return false;
        }
    }
    return true;
}

// A path whose task cannot be read or started leaves the part where it is, so it is not offered.
static bool gets_out(const planning_scene *planning, const removal_path *removal, bool finely)
{
    error failure;
    fitter_scene *fork = scene_fork(planning->scene, &planning->scene->start, &planning->scene->settings);
    for (int i = 0; i < removal->blockers.count; i++) {
        fork->start.present[removal->blockers.items[i]] = false;
    }
    json_place root = {.value = json_pack("{s[]}", "steps"), .key = "", .failure = &failure};
    add_steps(json_object_get(root.value, "steps"), planning, removal, finely, false);
    task script;
    sim *simulation = NULL;
    if (task_read(&root, fork, &script)) {
        simulation = sim_create_in(fork, collision_copy(planning->world), &failure);
    }
    int part = fork->assembly.nodes.items[removal->node].first_part;
    box3d box = planning_moved_box(planning, removal->node, pose_identity());
    const cm_tolerances *tolerances = &fork->settings.tolerances;
    double greatest_lag = LAG_IN_BREAKING_DISTANCES * tolerances->linear * tolerances->breaking_factor +
                          LAG_IN_RADII * box_radius(box);
    pose3d motion = pose_identity();
    if (simulation && follows_hand(simulation, &script, part, greatest_lag)) {
        motion = pose_motion(fork->start.poses[part], sim_look(simulation)->state.poses[part]);
    }
    sim_destroy(simulation);
    task_free(&script);
    json_decref(root.value);
    scene_free(fork);
    return !box_overlaps(planning_moved_box(planning, removal->node, motion), planning->box);
}

replay_result removal_validate(const planning_scene *planning, const removal_path *removal)
{
    assert(removal->waypoints.count >= 2);
    if (gets_out(planning, removal, false)) {
        return REPLAY_WORKS;
    }
    return gets_out(planning, removal, true) ? REPLAY_WORKS_FINELY : REPLAY_FAILS;
}
