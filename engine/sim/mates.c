// The manager's mates in the simulation's terms, and the rules for which parts can mate at all.

#include "sim/state.h"

sim_mate mates_describe(sim *simulation, const cm_mate *mate)
{
    return (sim_mate){NOT_A_JOINT,
                      mate->type,
                      {parts_of_object(simulation, mate->pair.objects[0]),
                       parts_of_object(simulation, mate->pair.objects[1])},
                      {(int)mate->surface_data[0], (int)mate->surface_data[1]},
                      mate->point,
                      mate->direction};
}

static sim_mate describe_own_joint(sim *simulation, const cm_joint_def *def)
{
    int parts[2] = {parts_of_object(simulation, def->objects[1]),
                    parts_of_object(simulation, def->objects[0])};
    pose3d frame = pose_mul(simulation->view.state.poses[parts[0]], def->frames[1]);
    return (sim_mate){.joint = own_joint_kind(def->user_data),
                      .parts = {parts[0], parts[1]},
                      .surfaces = {-1, -1},
                      .point = frame.position,
                      .direction = quat_rotate(frame.rotation, vec_axis(2))};
}

sim_mate mates_describe_constraint(sim *simulation, cm_constraint_id id)
{
    cm_constraint_info info;
    sim_require_ok(simulation, cm_get_constraint(simulation->manager, id, &info));
    if (info.is_mate) {
        return mates_describe(simulation, &info.mate);
    }
    if (info.joint.user_data >= (uint64_t)simulation->view.scene->joints.count) {
        return describe_own_joint(simulation, &info.joint);
    }
    const scene_joint *joints = simulation->view.scene->joints.items;
    const scene_joint *joint = &joints[info.joint.user_data];
    int first = joint->parts[0];
    if (joint->def.type ==
        CM_GEAR) { // It is shown between the two parts that turn, at the second one's joint.
        first = joints[joint->geared[0]].parts[1];
        joint = &joints[joint->geared[1]];
    }
    pose3d frame = pose_mul(simulation->view.state.poses[joint->parts[1]], joint->def.frames[1]);
    return (sim_mate){.joint = (int)info.joint.user_data,
                      .parts = {first, joint->parts[1]},
                      .surfaces = {-1, -1},
                      .point = frame.position,
                      .direction = quat_rotate(frame.rotation, vec_axis(2))};
}

static bool parts_can_mate(uint64_t first_user_data, uint64_t second_user_data, void *context)
{
    const sim_view *view = context;
    return mating_parts_can_mate(view->scene, &view->state, (int)first_user_data, (int)second_user_data);
}

void mates_set_rule(sim *simulation)
{
    cm_set_mate_rule(simulation->manager, parts_can_mate, &simulation->view);
}

// A thread says how far in its fastener is, so no seat does.
static bool can_mate(const cm_mate_list *mates, int index, void *context)
{
    sim *simulation = context;
    const sim_view *view = &simulation->view;
    const cad_assembly *assembly = assembly_of(simulation);
    sim_mate mate = mates_describe(simulation, &mates->items[index]);
    simulation->work.done += CANDIDATE_WORK;
    for (int side = 0; side < 2; side++) {
        int part = mate.parts[side];
        if (part_is_tool(assembly, part) &&
            !mating_suits_tool(view->scene, &view->state, &mate, side, view->settings.tolerances.linear)) {
            return false;
        }
        if (mate.type != CM_CONCENTRIC && !part_is_tool(assembly, mate.parts[1 - side]) &&
            threads_turned_by(simulation, part)) {
            return false;
        }
    }
    return mating_parts_can_mate(view->scene, &view->state, mate.parts[0], mate.parts[1]);
}

cm_mate_list mates_find(sim *simulation, const cm_search *search)
{
    const settings *options = &simulation->view.settings;
    cm_filter filters[MAX_FILTERS + 1] = {
        {.type = CM_FILTER_CUSTOM, .keep = can_mate, .context = simulation}};
    for (int i = 0; i < options->filter_count; i++) {
        filters[i + 1] = (cm_filter){.type = options->filters[i].type,
                                     .mate_type = options->filters[i].mate_type,
                                     .tolerance = options->filters[i].tolerance};
    }
    cm_mate_list mates;
    sim_require_ok(simulation, cm_recognize(simulation->manager, search, &mates));
    sim_require_ok(simulation,
                   cm_filter_mates(simulation->manager, filters, options->filter_count + 1, &mates));
    return mates;
}

void mates_remove(sim *simulation, cm_constraint_id id)
{
    cm_constraint_info info;
    if (cm_get_constraint(simulation->manager, id, &info) != CM_OK) {
        return;
    }
    if (info.is_mate) {
        history_touch(simulation, parts_of_object(simulation, info.mate.pair.objects[0]));
    }
    sim_require_ok(simulation, cm_remove_constraint(simulation->manager, id));
}

void mates_make_in_place(sim *simulation, const int_list *parts)
{
    simulation->mates.asked_objects.count = 0;
    for (int i = 0; parts && i < parts->count; i++) {
        PUSH(simulation->mates.asked_objects, simulation->parts.objects[parts->items[i]]);
    }
    cm_tolerances tight_tolerances = simulation->view.settings.tolerances;
    tight_tolerances.linear = DESIGN_LINEAR;
    tight_tolerances.angular = radians_from(DESIGN_DEGREES);
    sim_require_ok(simulation, cm_set_tolerances(simulation->manager, &tight_tolerances));
    cm_mate_list mates =
        mates_find(simulation, &(cm_search){.objects = as_cm_list(&simulation->mates.asked_objects)});
    for (int i = 0; i < mates.count; i++) {
        history_touch(simulation, parts_of_object(simulation, mates.items[i].pair.objects[0]));
        if (mates.items[i].overlap > DESIGN_LINEAR &&
            cm_add_mate(simulation->manager, &mates.items[i].pair, (cm_object_list){0}, NULL) == CM_OK) {
            sim_mate mate = mates_describe(simulation, &mates.items[i]);
            threads_allow(simulation, &mate);
        }
    }
    sim_require_ok(simulation, cm_set_tolerances(simulation->manager, &simulation->view.settings.tolerances));
}

sim_event *mates_announce(sim *simulation, sim_event_type type, const sim_mate *mate)
{
    sim_event *event = sim_add_event(simulation, type, mate->parts[0], mate->parts[1], mate->point);
    event->mate_type = mate->type;
    if (type != SIM_REFUSED) {
        simulation->mates.revision++;
        simulation->hands.regrasp = true;
    }
    return event;
}

void mates_free(mating *mates)
{
    free(mates->prospects.pairs.items);
    free(mates->candidates.items);
    free(mates->refusals.items);
    free(mates->fresh_mates.items);
    free(mates->starts_seated);
    free(mates->asked_objects.items);
}
