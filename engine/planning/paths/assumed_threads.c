// Threads that a plan respects, though the simulator has no mate for them. All threads collide as plain
// cylinders, so a part would otherwise be planned to slide straight off.

#include "planning/paths/planning_scene.h"

#include "forms/thread_fit.h"

// Returns -1 if there is none.
static int find_thread(const planning_scene *planning, const int parts[2])
{
    for (int i = 0; i < planning->threads.count; i++) {
        if (compare_int_pairs(planning->threads.items[i].parts, parts) == 0) {
            return i;
        }
    }
    return -1;
}

// Adds a thread if a neighbour has teeth in one that is modelled, or corrects what was taken for a plain one.
static void look_for_teeth(planning_scene *planning, int part, const thread_form *form, int neighbour)
{
    const fitter_scene *scene = planning->scene;
    const pose3d *poses = scene->start.poses;
    int side = form->internal ? BORE_SIDE : SHAFT_SIDE;
    thread_form placed_form = thread_moved(*form, poses[part]);
    sim_thread thread = {.origin = placed_form.origin,
                         .axis = placed_form.axis,
                         .lead = form->hand * form->pitch,
                         .is_modelled = true};
    thread.parts[side] = part;
    thread.parts[1 - side] = neighbour;
    thread.spans[side][1] = form->length;
    int known = find_thread(planning, thread.parts);
    thread_form local_form = thread_moved(placed_form, pose_inverse(poses[neighbour]));
    if ((known >= 0 && planning->threads.items[known].is_modelled) ||
        !thread_meets_teeth(&local_form, &part_shape(&scene->assembly, neighbour)->mesh,
                            thread.spans[1 - side])) {
        return;
    }
    int turned_part = thread.parts[thread_side_to_turn(scene, &scene->start, thread.parts)];
    for (int i = 0; i < 2; i++) {
        thread.can_turn[i] = thread_part_can_turn(scene, &scene->start, turned_part, thread.parts[i]);
    }
    if (known < 0) {
        PUSH(planning->threads, thread);
    } else if (known >= planning->held_thread_count) {
        planning->threads.items[known] = thread;
    }
}

// A thin nut has too few teeth to be recognised by itself, and the axes that are fitted to two meshes may be
// too far apart to mate. One recognised thread is enough to tell.
static void add_interlocked_threads(planning_scene *planning)
{
    const fitter_scene *scene = planning->scene;
    int part_count = scene->assembly.parts.count;
    box3d *boxes = NEW(box3d, part_count);
    for (int part = 0; part < part_count; part++) {
        boxes[part] = scene_box(scene, &scene->start, part, 1);
    }
    for (int part = 0; part < part_count; part++) {
        if (!planning_has_part(planning, part)) {
            continue;
        }
        const thread_list *forms = scene_modelled_threads(scene, scene->assembly.parts.items[part].shape);
        for (int i = 0; i < forms->count; i++) {
            for (int other = 0; other < part_count; other++) {
                if (box_overlaps(boxes[part], boxes[other]) && other != part &&
                    planning_has_part(planning, other)) {
                    look_for_teeth(planning, part, &forms->items[i], other);
                }
            }
        }
    }
    free(boxes);
}

static bool has_thread(const planning_scene *planning, int part)
{
    for (int i = 0; i < planning->threads.count; i++) {
        if (planning->threads.items[i].parts[1] == part) {
            return true;
        }
    }
    return false;
}

// Its axis points from the tip to the head.
static sim_thread thread_of_mate(const fitter_scene *scene, const sim_mate *mate, const fastener *screw)
{
    thread_form form = {.origin = screw->head.position,
                        .axis = quat_rotate(screw->head.rotation, vec_axis(2)),
                        .pitch = screw->pitch,
                        .hand = screw->hand};
    return sim_describe_thread(scene, &scene->start, mate, mate->parts[SHAFT_SIDE], form);
}

// Designers often draw a tapped hole at clearance size, or leave a nut out. The screw was still put in to
// hold something, so it is taken to hold in the last bore along its shank.
static void add_threads_in_last_bores(planning_scene *planning)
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
            !thread_is_near_bore(screw->diameter, sim_mate_surface(scene, mate, BORE_SIDE).radius)) {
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

void planning_assume_threads(planning_scene *planning)
{
    add_interlocked_threads(planning);
    add_threads_in_last_bores(planning);
}
