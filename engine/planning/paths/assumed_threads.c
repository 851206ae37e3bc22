// Designers often draw a tapped hole at clearance size, or leave a nut out. The simulator finds no thread
// there, but the screw was put in to hold something. A plan takes it to hold in the last bore along its
// shank.

#include "planning/paths/planning_scene.h"

// A wider hole than this share of the screw is a counterbore, or has nothing to do with it.
#define WIDEST_ASSUMED_HOLE 1.35

static bool has_thread(const planning_scene *planning, int part)
{
    for (int i = 0; i < planning->threads.count; i++) {
        if (planning->threads.items[i].parts[1] == part) {
            return true;
        }
    }
    return false;
}

// Where one side's cylinder begins and ends, along a thread's axis.
static void measure_span(const fitter_scene *scene, const sim_mate *mate, int side, sim_thread *thread)
{
    cm_surface_def cylinder = sim_mate_surface(scene, mate, side);
    pose3d pose = scene->start.poses[mate->parts[side]];
    vec3d start = pose_apply(pose, cylinder.origin);
    vec3d end = pose_apply(pose, vec_add_scaled(cylinder.origin, cylinder.axis, cylinder.length));
    double first = vec_dot(vec_sub(start, thread->origin), thread->axis);
    double second = vec_dot(vec_sub(end, thread->origin), thread->axis);
    thread->spans[side][0] = lesser(first, second);
    thread->spans[side][1] = greater(first, second);
}

// Its axis points from the tip to the head.
static sim_thread thread_of_mate(const fitter_scene *scene, const sim_mate *mate, const fastener *screw)
{
    pose3d head = pose_mul(scene->start.poses[mate->parts[1]], screw->head);
    bool is_in_fastener = scene_fastener(scene, &scene->start, mate->parts[0])->kind != NOT_A_FASTENER;
    sim_thread thread = {.parts = {mate->parts[0], mate->parts[1]},
                         .can_turn = {is_in_fastener, true},
                         .origin = head.position,
                         .axis = quat_rotate(head.rotation, vec_axis(2)),
                         .lead = screw->hand * screw->pitch};
    thread.can_turn[0] = thread.can_turn[0] || scene->start.fixed[mate->parts[1]];
    measure_span(scene, mate, 0, &thread);
    measure_span(scene, mate, 1, &thread);
    return thread;
}

void planning_assume_threads(planning_scene *planning)
{
    const fitter_scene *scene = planning->scene;
    sim_thread *deepest =
        NEW(sim_thread, scene->assembly.parts.count); // by screw; with no lead if it has none
    for (int i = 0; i < planning->mates.count; i++) {
        const sim_mate *mate = &planning->mates.items[i];
        if (mate->joint != NOT_A_JOINT || mate->type != CM_CONCENTRIC) {
            continue;
        }
        int part = mate->parts[1];
        const fastener *screw = scene_fastener(scene, &scene->start, part);
        if (scene->start.roles[part] != HARDWARE_SCREW ||
            scene->start.roles[mate->parts[0]] == HARDWARE_WASHER ||
            sim_mate_surface(scene, mate, 0).radius > WIDEST_ASSUMED_HOLE * screw->diameter / 2) {
            continue;
        }
        sim_thread thread = thread_of_mate(scene, mate, screw);
        if (deepest[part].lead == 0 || thread.spans[0][1] < deepest[part].spans[0][1]) {
            deepest[part] = thread;
        }
    }
    for (int part = 0; part < scene->assembly.parts.count; part++) {
        if (deepest[part].lead != 0 && !has_thread(planning, part)) {
            PUSH(planning->threads, deepest[part]);
        }
    }
    free(deepest);
}
