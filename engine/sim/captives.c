// Contact pushes nothing. But a seal in its groove, or a nut in its pocket, often has no mate, and must not
// hold back the part that it lies in. Such a captive is welded to that part for as long as the grab lasts.

#include "sim/state.h"

static bool lies_in(const sim_view *view, int part, int host)
{
    const cad_assembly *assembly = &view->scene->assembly;
    const assembly_part *parts = assembly->parts.items;
    if (parts[part].role != ROLE_DESIGNED || parts[host].role != ROLE_DESIGNED) {
        return false;
    }
    const pose3d *poses = view->state.poses;
    pose3d pose = pose_relative(poses[host], poses[part]);
    box3d box = part_shape(assembly, part)->box;
    box3d host_box = part_shape(assembly, host)->box;
    vec3d centre = pose_apply(pose, box_centre(box));
    return box_radius(box) < box_radius(host_box) && box_overlaps(host_box, box_make(centre, centre)) &&
           mating_drift_from_design(&view->scene->assembly, view->state.poses, part, host) <=
               view->settings.tolerances.linear;
}

static bool is_loose(sim *simulation, const int_list *members)
{
    for (int i = 0; i < members->count; i++) {
        int part = members->items[i];
        cm_constraint_list constraints = parts_constraints(simulation, part);
        if (constraints.count > 0 || simulation->view.state.fixed[part] ||
            simulation->hands.is_movable[part] || list_find(&simulation->hands.captives, part) >= 0) {
            return false;
        }
    }
    return true;
}

static bool capture(sim *simulation, int part, int host)
{
    if (!lies_in(&simulation->view, part, host)) {
        return false;
    }
    int_list members = {0};
    units_list_taken(&simulation->view, simulation->view.state.units[part], &members);
    bool is_captive = is_loose(simulation, &members);
    if (is_captive) {
        const cm_object_id pair[2] = {simulation->parts.objects[host], simulation->parts.objects[part]};
        sim_require_ok(simulation, cm_weld(simulation->manager, (cm_object_list){pair, 2}));
    }
    for (int i = 0; i < members.count && is_captive; i++) {
        PUSH(simulation->hands.captives, members.items[i]);
    }
    free(members.items);
    return is_captive;
}

static bool is_moving(const contact_response *response, int part)
{
    for (int i = 0; i < response->moves.count; i++) {
        if (response->moves.items[i].part == part) {
            return true;
        }
    }
    return false;
}

bool captives_take(sim *simulation, int first_contact)
{
    if (simulation->hands.grasps[0].alone || simulation->hands.grasps[1].alone) {
        return false;
    }
    bool has_taken = false;
    for (int i = first_contact; i < simulation->response.contacts.count; i++) {
        const int *parts = simulation->response.contacts.items[i].parts;
        int still_side = is_moving(&simulation->response, parts[0]) ? 1 : 0;
        int part = parts[still_side];
        if (!is_moving(&simulation->response, part) && capture(simulation, part, parts[1 - still_side])) {
            has_taken = true;
        }
    }
    return has_taken;
}

void captives_release(sim *simulation)
{
    for (int i = 0; i < simulation->hands.captives.count; i++) {
        int part = simulation->hands.captives.items[i];
        sim_require_ok(simulation, cm_unweld(simulation->manager, simulation->parts.objects[part]));
        simulation->parts.welded_units[part] = -1;
    }
    if (simulation->hands.captives.count > 0) {
        units_weld(simulation);
    }
    simulation->hands.captives.count = 0;
}
