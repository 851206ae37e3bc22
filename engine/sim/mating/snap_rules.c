// Which of the mates that a part passes are worth snapping to. A real product has hundreds of faces within
// the tolerance of any part, and most of them would only catch it on its way.

#include "sim/mating/mating.h"

#include "proximity/tolerances.h"

// A face of a screw is a seat if it faces toward the tip to this cosine.
#define FACING_THE_TIP 0.99

typedef struct misfit {
    double gap, angle;
} misfit;

static cm_surface_def as_designed(const fitter_scene *scene, const sim_mate *mate, int side)
{
    pose3d pose = scene->assembly.parts.items[mate->parts[side]].design;
    cm_surface_def surface = sim_mate_surface(scene, mate, side);
    surface.origin = pose_apply(pose, surface.origin);
    surface.axis = quat_rotate(pose.rotation, surface.axis);
    return surface;
}

static vec3d middle_of(const cm_surface_def *surface)
{
    return vec_add_scaled(surface->origin, surface->axis, surface->length / 2);
}

static vec3d apex_of(const cm_surface_def *cone)
{
    return vec_add_scaled(cone->origin, cone->axis, -cone->radius / tan(cone->half_angle));
}

// What applying the mate would close, if the parts were where they were designed.
static misfit misfit_as_designed(const fitter_scene *scene, const sim_mate *mate)
{
    cm_surface_def first = as_designed(scene, mate, 0);
    cm_surface_def second = as_designed(scene, mate, 1);
    double cosine = clamped(vec_dot(first.axis, second.axis), -1, 1);
    vec3d offset = vec_sub(middle_of(&second), first.origin);
    switch (mate->type) {
    case CM_CONCENTRIC:
        return (misfit){vec_length(vec_across(offset, first.axis)), acos(fabs(cosine))};
    case CM_CONICAL:
        return (misfit){vec_distance(apex_of(&first), apex_of(&second)), acos(cosine)};
    case CM_BALL:
        return (misfit){vec_distance(first.origin, second.origin), 0};
    case CM_AGAINST:
        return (misfit){fabs(vec_dot(offset, first.axis)), acos(-cosine)};
    default:
        return (misfit){fabs(vec_dot(offset, first.axis) - second.radius), asin(fabs(cosine))};
    }
}

static bool is_between_designed_parts(const fitter_scene *scene, const sim_mate *mate)
{
    const assembly_part *parts = scene->assembly.parts.items;
    return mate->joint == NOT_A_JOINT && parts[mate->parts[0]].role == ROLE_DESIGNED &&
           parts[mate->parts[1]].role == ROLE_DESIGNED;
}

bool snap_is_designed(const fitter_scene *scene, const sim_mate *mate)
{
    if (!is_between_designed_parts(scene, mate)) {
        return false;
    }
    misfit design_misfit = misfit_as_designed(scene, mate);
    return design_misfit.gap <= DESIGN_LINEAR && design_misfit.angle <= radians_from(DESIGN_DEGREES);
}

// Designers leave clearances of a few tenths of a millimetre everywhere. If those snapped shut, a touch on
// one part would shift half a product, and a cover that has left its seat would wedge in its guides. But a
// part that was drawn floating, and that nothing holds now, is being laid down and snaps to what it is laid
// on.
static bool would_close_a_clearance(const snap_rules *rules, const sim_mate *mate)
{
    if (!is_between_designed_parts(rules->scene, mate)) {
        return false;
    }
    const cm_tolerances *tolerances = &rules->tolerances;
    misfit design_misfit = misfit_as_designed(rules->scene, mate);
    return design_misfit.gap <= tolerances->linear && design_misfit.angle <= tolerances->angular;
}

// A part that was designed sunk into another must pass that one's face on its way home.
static bool would_bar_the_way_home(const snap_rules *rules, const sim_mate *mate)
{
    if (mate->type != CM_AGAINST || !is_between_designed_parts(rules->scene, mate)) {
        return false;
    }
    const fitter_scene *scene = rules->scene;
    cm_surface_def first = as_designed(scene, mate, 0);
    double depth = vec_dot(vec_sub(first.origin, as_designed(scene, mate, 1).origin), first.axis);
    double drift =
        mating_drift_from_design(&scene->assembly, rules->state->poses, mate->parts[0], mate->parts[1]);
    return depth > CONTACT_TOLERANCE && drift <= depth + 2 * rules->tolerances.linear;
}

// A fillet or a chamfer, on which nothing is meant to rest.
static bool is_an_edge(const sim_mate *mate, const cm_surface_def *surface, double tolerance)
{
    if (surface->type == CM_CONE) {
        return surface->length < tolerance / 2;
    }
    return mate->type == CM_TANGENT && surface->type == CM_CYLINDER && surface->radius < tolerance &&
           surface->sweep < PI;
}

// A screw goes into holes, and seats on its head or its tip.
static bool suits_screw(const fastener *screw, const sim_mate *mate, const cm_surface_def *surface)
{
    switch (mate->type) {
    case CM_AGAINST:
        return quat_unrotate(screw->head.rotation, surface->axis).z < -FACING_THE_TIP;
    case CM_CONICAL:
        return surface->radius + surface->length * tan(surface->half_angle) >
               screw->diameter / 2 + CONTACT_TOLERANCE;
    default:
        return mate->type != CM_TANGENT;
    }
}

static bool is_designed_in_bore(const fitter_scene *scene, const sim_mate *mate)
{
    cm_surface_def bore = as_designed(scene, mate, 0);
    cm_surface_def shaft = as_designed(scene, mate, 1);
    double offset = fabs(vec_dot(vec_sub(middle_of(&shaft), middle_of(&bore)), bore.axis));
    return snap_is_designed(scene, mate) && offset < (bore.length + shaft.length) / 2 - LINEAR_SLOP;
}

// Only a thread may be wider than its hole, or a shaft that was designed so.
static bool is_too_wide(const snap_rules *rules, const sim_mate *mate)
{
    if (mate->type != CM_CONCENTRIC) {
        return false;
    }
    const fitter_scene *scene = rules->scene;
    double excess = sim_mate_surface(scene, mate, 1).radius - sim_mate_surface(scene, mate, 0).radius;
    return excess > LINEAR_SLOP && !thread_mate_fits(scene, rules->state, mate) &&
           !is_designed_in_bore(rules->scene, mate);
}

snap_verdict snap_judge(const snap_rules *rules, const sim_mate *mate)
{
    if (rules->parts_are_solid && is_too_wide(rules, mate)) {
        return SNAP_UNWANTED;
    }
    if (snap_is_designed(rules->scene, mate)) {
        return SNAP_WANTED;
    }
    for (int side = 0; side < 2; side++) {
        int part = mate->parts[side];
        cm_surface_def surface = sim_mate_surface(rules->scene, mate, side);
        bool is_bare_screw = rules->state->roles[part] == HARDWARE_SCREW &&
                             !part_is_tool(&rules->scene->assembly, mate->parts[1 - side]);
        if (is_an_edge(mate, &surface, rules->tolerances.linear) ||
            (is_bare_screw &&
             !suits_screw(scene_fastener(rules->scene, rules->state, part), mate, &surface))) {
            return SNAP_UNWANTED;
        }
    }
    if (would_bar_the_way_home(rules, mate)) {
        return SNAP_UNWANTED;
    }
    return would_close_a_clearance(rules, mate) ? SNAP_WANTED_IF_LOOSE : SNAP_WANTED;
}
