// Where parts and tools are while someone does a job, live or in a recording.

#include "procedure/procedure.h"

// A part has left its place once it is this many millimetres clear of it.
#define LEAVING_MARGIN 2.0

// A tool is on a fastener if its tip is within this many millimetres of the drive's axis, and leans from that
// by no more than a ball-end key can.
#define TIP_TOLERANCE 1.0
#define LEAST_TIP_COSINE 0.85

pose3d procedure_displacement(const planning_scene *planning, const scene_state *state, int part, int datum)
{
    const pose3d *homes = planning->scene->start.poses;
    pose3d motion = pose_motion(homes[part], state->poses[part]);
    return datum < 0 ? motion : pose_relative(pose_motion(homes[datum], state->poses[datum]), motion);
}

// The boxes are in the part's own frame, where they fit it best.
bool procedure_leaves_place(const planning_scene *planning, int part, pose3d displacement)
{
    pose3d home = planning->scene->start.poses[part];
    box3d box = part_shape(planning_assembly(planning), part)->box;
    box3d moved_box = box_moved(box, pose_relative(home, pose_mul(displacement, home)));
    return !box_overlaps(box_grown(box, LEAVING_MARGIN), moved_box);
}

int procedure_fastener_under(const fitter_scene *scene, const scene_state *state, int tip)
{
    for (int part = 0; part < loaded_part_count(&scene->assembly); part++) {
        const fastener *screw = scene_fastener(scene, state, part);
        if (screw->kind == NOT_A_FASTENER || !state->present[part]) {
            continue;
        }
        pose3d seat = pose_relative(pose_mul(state->poses[part], screw->head), state->poses[tip]);
        vec3d nearest = vec(0, 0, clamped(seat.position.z, -screw->depth, 0));
        if (vec_distance(seat.position, nearest) < TIP_TOLERANCE &&
            fabs(quat_rotate(seat.rotation, vec_axis(2)).z) > LEAST_TIP_COSINE) {
            return part;
        }
    }
    return -1;
}

int_list procedure_list_left(const planning_scene *planning, const int_list *gone)
{
    int_list parts = {0};
    for (int part = 0; part < planning_assembly(planning)->parts.count; part++) {
        if (planning_has_part(planning, part) && list_find(gone, part) < 0) {
            PUSH(parts, part);
        }
    }
    return parts;
}

int procedure_largest_part(const planning_scene *planning, const int_list *parts)
{
    const cad_assembly *assembly = planning_assembly(planning);
    int largest = parts->items[0];
    for (int i = 1; i < parts->count; i++) {
        if (box_radius(part_shape(assembly, parts->items[i])->box) >
            box_radius(part_shape(assembly, largest)->box)) {
            largest = parts->items[i];
        }
    }
    return largest;
}
