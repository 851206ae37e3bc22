// Which parts can mate with each other at all.

#include "sim/mating/mating.h"

// A flat of a fastener is parallel to its axis to this sine.
#define FLAT_SINE 0.2

// Beyond the tolerance, a tool may be off the fastener's axis by this share of its size across the flats.
#define OFF_AXIS_SHARE 0.25

static bool joins(const scene_joint *joint, int first, int second)
{
    return (joint->parts[0] == first && joint->parts[1] == second) ||
           (joint->parts[0] == second && joint->parts[1] == first);
}

bool mating_parts_can_mate(const fitter_scene *scene, const scene_state *state, int first, int second)
{
    for (int i = 0; i < scene->joints.count; i++) {
        const scene_joint *joint = &scene->joints.items[i];
        if (joint->def.type != CM_DISTANCE && joins(joint, first, second)) {
            return false;
        }
    }
    return state->present[first] && state->present[second];
}

// A tool takes hold of a fastener's flats and of nothing else, so it slides on and off, and rests on no seat.
// One that goes into a recess is seated instead.
bool mating_suits_tool(const fitter_scene *scene, const scene_state *state, const sim_mate *mate, int side,
                       double tolerance)
{
    int tool = mate->parts[side];
    int other = mate->parts[1 - side];
    const fastener *target = scene_fastener(scene, state, other);
    if (target->kind == NOT_A_FASTENER || mate->type != CM_AGAINST ||
        scene->assembly.parts.items[tool].role != ROLE_TOOL ||
        scene->assembly.parts.items[tool].tip.kind != TIP_FLATS) {
        return false;
    }
    pose3d head = pose_mul(state->poses[other], target->head);
    bool is_on_a_flat = fabs(quat_unrotate(head.rotation, mate->direction).z) < FLAT_SINE;
    double off_axis = vec_length(vec_across(pose_unapply(head, state->poses[tool].position), vec_axis(2)));
    return is_on_a_flat && off_axis < tolerance + OFF_AXIS_SHARE * target->size;
}

double mating_drift_from_design(const cad_assembly *assembly, const pose3d *poses, int first, int second)
{
    box3d box = part_shape(assembly, first)->box;
    if (box_radius(box) > box_radius(part_shape(assembly, second)->box)) {
        return mating_drift_from_design(assembly, poses, second, first);
    }
    pose3d design_offset =
        pose_relative(assembly->parts.items[second].design, assembly->parts.items[first].design);
    return pose_distance(design_offset, pose_relative(poses[second], poses[first]), box_centre(box),
                         box_radius(box));
}
