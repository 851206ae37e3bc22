// When a pull takes a mate apart. A mate gives way only toward open space, never into material.

#include "matching.h"

#include <assert.h>

// How far from straight out of an open bore or socket a pull may be. Hands are not exact.
#define ESCAPE_CONE (PI / 4)

// A bore or socket that wraps farther than this holds its partner captive.
#define CAPTIVE_SWEEP (PI + 0.05)

// `middle` points to the middle of the wall of the bore or socket, so its opening lies the opposite way.
static bool escapes_through_opening(const cm_surface_def *hollow, vec3d middle, vec3d pull)
{
    double widest = ESCAPE_CONE + (PI - hollow->sweep) / 2;
    return hollow->sweep <= CAPTIVE_SWEEP && vec_angle(pull, vec_negate(middle)) <= widest;
}

// The direction in which the second surface's own axis, or normal, points.
static vec3d second_axis(const cm_manager *manager, const surface_match *match, pose3d first_from_second)
{
    return quat_rotate(first_from_second.rotation, manager->surfaces.items[match->surfaces[1]].def.axis);
}

// Lifting parts a face from a plane. So does tilting it, unless that digs its low side in.
static bool lifts_off(const cm_tolerances *tolerances, const surface_match *match, double lift, double tilt)
{
    double lowest = lift - match->overlap / 2 * sin(lesser(tilt, PI / 2));
    return lift > tolerances->linear * tolerances->breaking_factor ||
           (tilt > tolerances->angular * tolerances->breaking_factor && lowest > -tolerances->slop);
}

bool cm_match_separates(cm_manager *manager, const surface_match *match, pose3d first, pose3d second)
{
    const cm_tolerances *tolerances = &manager->tolerances;
    const cm_surface_def *seat = &manager->surfaces.items[match->surfaces[0]].def;
    pose3d present_pose = pose_relative(manager->objects.items[match->objects[0]].pose,
                                        manager->objects.items[match->objects[1]].pose);
    pose3d pulled_pose = pose_relative(first, second);
    vec3d pull =
        vec_sub(pose_apply(pulled_pose, pose_unapply(present_pose, match->points[1])), match->points[0]);
    vec3d axis = second_axis(manager, match, pulled_pose);
    double reach = tolerances->linear * tolerances->breaking_factor;

    manager->work += WORK_PER_PARTING_TEST;
    switch (match->type) {
    case CM_AGAINST:
        return lifts_off(tolerances, match, vec_dot(pull, seat->axis),
                         vec_angle(seat->axis, vec_negate(axis)));
    case CM_TANGENT: {
        // Measured at the axis, since the point that touches changes as the cylinder rolls.
        double radius = manager->surfaces.items[match->surfaces[1]].def.radius;
        vec3d centre =
            pose_apply(pulled_pose,
                       pose_unapply(present_pose, vec_add_scaled(match->points[1], match->axes[1], radius)));
        return lifts_off(tolerances, match, vec_dot(vec_sub(centre, match->points[0]), seat->axis) - radius,
                         fabs(vec_angle(seat->axis, axis) - PI / 2));
    }
    case CM_CONICAL:
        return vec_dot(pull, seat->axis) > reach;
    case CM_BALL:
        return vec_length(pull) > reach && escapes_through_opening(seat, seat->axis, pull);
    default: {
        // Concentric. While the shaft is in its bore, it can leave sideways only through an open side. Once
        // it is out, a pull or a tilt away from the axis parts them.
        assert(match->type == CM_CONCENTRIC);
        vec3d sideways = vec_across(pull, seat->axis);
        if (match->overlap > tolerances->slop) {
            return vec_length(sideways) > reach && escapes_through_opening(seat, seat->arc_middle, sideways);
        }
        return vec_length(sideways) > reach ||
               fabs(vec_dot(axis, seat->axis)) <
                   cos(lesser(tolerances->angular * tolerances->breaking_factor, PI / 2));
    }
    }
}

bool cm_wished_pose(const cm_manager *manager, const cm_drag *drag, int slot, pose3d *out_pose)
{
    int grip = cm_grip_on(manager, slot);
    if (grip < 0 || body_of(manager, slot)->fixed_count > 0) {
        return false;
    }
    pose3d leader = object_of(manager, drag->grips[grip].objects.items[0])->pose;
    *out_pose = pose_mul(pose_unit(drag->grips[grip].target),
                         pose_relative(leader, manager->objects.items[slot].pose));
    return true;
}

bool cm_drag_separates(cm_manager *manager, const cm_drag *drag, const surface_match *match)
{
    pose3d poses[2];
    bool held = false;
    for (int side = 0; side < 2; side++) {
        poses[side] = manager->objects.items[match->objects[side]].pose;
        if (cm_wished_pose(manager, drag, match->objects[side], &poses[side])) {
            held = true;
        }
    }
    return held && cm_match_separates(manager, match, poses[0], poses[1]);
}
