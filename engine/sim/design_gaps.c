// Designers leave clearances of a few tenths of a millimetre everywhere, and all of them lie within the
// tolerance for snapping. Faces that were designed so never snap together. If they did, a touch on one part
// would shift half a product.

#include "sim/state.h"

typedef struct misfit {
    double gap, angle;
} misfit;

static cm_surface_def as_designed(const scene *opened, const sim_mate *mate, int side)
{
    pose3d pose = opened->assembly.parts.items[mate->parts[side]].design;
    cm_surface_def surface = sim_mate_surface(opened, mate, side);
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
static misfit misfit_as_designed(const scene *opened, const sim_mate *mate)
{
    cm_surface_def first = as_designed(opened, mate, 0);
    cm_surface_def second = as_designed(opened, mate, 1);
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

static bool has_constraints(sim *simulation, int part)
{
    cm_constraint_list attached;
    require_ok(simulation, cm_get_constraints(simulation->manager, simulation->objects[part], &attached));
    return attached.count > 0;
}

// A part that nothing else holds in place is being laid down, and snaps to whatever it is laid on.
bool is_designed_gap(sim *simulation, const sim_mate *mate)
{
    const scene *opened = simulation->view.scene;
    for (int side = 0; side < 2; side++) {
        if (opened->assembly.parts.items[mate->parts[side]].role != ROLE_DESIGNED) {
            return false;
        }
    }
    const cm_tolerances *tolerances = &simulation->view.settings.tolerances;
    misfit designed = misfit_as_designed(opened, mate);
    bool is_near = designed.gap <= tolerances->linear && designed.angle <= tolerances->angular;
    bool is_mated = designed.gap <= DESIGN_LINEAR && designed.angle <= radians_from(DESIGN_DEGREES);
    if (!is_near || is_mated) {
        return false;
    }
    int mover = mate->parts[!simulation->is_movable[mate->parts[0]]];
    return has_constraints(simulation, mover);
}
