// Units in the step: what a hand takes with a part, the commands that change units and roles, and the welds
// that make each unit one rigid body.

#include "sim/state.h"

void units_list_taken(const sim_view *view, int node, int_list *out_parts)
{
    const cad_assembly *assembly = &view->scene->assembly;
    const assembly_node *top = &assembly->nodes.items[node];
    const scene_state *state = &view->state;
    out_parts->count = 0;
    for (int part = top->first_part; node_has_part(top, part); part++) {
        if (state->present[part]) {
            PUSH(*out_parts, part);
        }
    }
    for (int part = 0; part < loaded_part_count(assembly) && out_parts->count > 0; part++) {
        if (state->present[part] && !node_has_part(top, part) &&
            node_is_under(assembly, state->units[part], node)) {
            PUSH(*out_parts, part);
        }
    }
}

static int unit_to_weld(const scene_state *state, int part)
{
    return state->present[part] ? state->units[part] : -1;
}

// For each welded unit, the unit that most of its members are in now, by Boyer and Moore's vote. Those stay
// welded, so a unit that only loses a member or changes its name costs little. The caller frees the result.
static int *find_heirs(const sim *simulation)
{
    const cad_assembly *assembly = assembly_of(simulation);
    int *heirs = NEW(int, assembly->nodes.count);
    int *leads = NEW(int, assembly->nodes.count);
    for (int part = 0; part < loaded_part_count(assembly); part++) {
        int old_unit = simulation->parts.welded_units[part];
        if (old_unit < 0) {
            continue;
        }
        if (leads[old_unit] == 0) {
            heirs[old_unit] = unit_to_weld(&simulation->view.state, part);
        }
        leads[old_unit] += heirs[old_unit] == unit_to_weld(&simulation->view.state, part) ? 1 : -1;
    }
    free(leads);
    return heirs;
}

static void unweld_leavers(sim *simulation, int_list *out_changed, int_list *out_leavers)
{
    int *heirs = find_heirs(simulation);
    for (int part = 0; part < loaded_part_count(assembly_of(simulation)); part++) {
        int old_unit = simulation->parts.welded_units[part];
        int unit = unit_to_weld(&simulation->view.state, part);
        if (old_unit >= 0 && (unit < 0 || unit != heirs[old_unit])) {
            sim_require_ok(simulation, cm_unweld(simulation->manager, simulation->parts.objects[part]));
            PUSH(*out_leavers, part);
        }
        if (unit != old_unit) {
            simulation->parts.welded_units[part] = unit;
            PUSH(*out_changed, part);
        }
    }
    free(heirs);
}

// Each part whose unit has changed is welded to one member of its new unit, and so to all.
static void weld_units(sim *simulation, int_list *out_leavers)
{
    const cad_assembly *assembly = assembly_of(simulation);
    int_list changed_parts = {0};
    unweld_leavers(simulation, &changed_parts, out_leavers);
    if (changed_parts.count == 0) {
        return;
    }
    object_list *members = NEW(object_list, assembly->nodes.count);
    bool *has_changed = NEW(bool, assembly->nodes.count);
    for (int i = 0; i < changed_parts.count; i++) {
        has_changed[simulation->view.state.units[changed_parts.items[i]]] = true;
    }
    for (int part = 0; part < loaded_part_count(assembly); part++) {
        int unit = simulation->parts.welded_units[part];
        if (unit >= 0 && has_changed[unit]) {
            PUSH(members[unit], simulation->parts.objects[part]);
        }
    }
    for (int unit = 0; unit < assembly->nodes.count; unit++) {
        if (members[unit].count > 1) {
            sim_require_ok(simulation, cm_weld(simulation->manager, as_cm_list(&members[unit])));
        }
        free(members[unit].items);
    }
    free(members);
    free(has_changed);
    free(changed_parts.items);
}

void units_weld(sim *simulation)
{
    int_list leavers = {0};
    weld_units(simulation, &leavers);
    free(leavers.items);
}

static void remove_inner_mates(sim *simulation, int part)
{
    const int *units = simulation->view.state.units;
    cm_constraint_list constraints = parts_constraints(simulation, part);
    for (int i = 0; i < constraints.count; i++) {
        sim_mate mate = mates_describe_constraint(simulation, constraints.items[i]);
        if (mate.joint == NOT_A_JOINT && units[mate.parts[0]] == units[mate.parts[1]]) {
            cm_remove_constraint(simulation->manager, constraints.items[i]);
        }
    }
}

// A state that shares all but its table of units, so that the journal can still read the old one.
static scene_state draft_units(const sim_view *view)
{
    scene_state draft = view->state;
    draft.units = memory_copy(draft.units, (size_t)part_room(&view->scene->assembly), sizeof *draft.units);
    return draft;
}

// Parts that have left a unit take up the mates that they have with it.
static void adopt_units(sim *simulation, scene_state *draft)
{
    int_list changed_parts = {0};
    for (int part = 0; part < loaded_part_count(assembly_of(simulation)); part++) {
        if (draft->units[part] != simulation->view.state.units[part]) {
            history_touch(simulation, part);
            simulation->view.state.units[part] = draft->units[part];
            PUSH(changed_parts, part);
        }
    }
    for (int i = 0; i < changed_parts.count; i++) {
        remove_inner_mates(simulation, changed_parts.items[i]);
    }
    if (changed_parts.count > 0) {
        int_list leavers = {0};
        weld_units(simulation, &leavers);
        if (leavers.count > 0) {
            mates_make_in_place(simulation, &leavers);
        }
        for (int i = 0; i < leavers.count; i++) {
            PUSH(simulation->history.disturbed_parts, leavers.items[i]);
        }
        free(leavers.items);
        simulation->view.revision++;
    }
    free(changed_parts.items);
    free(draft->units);
}

void units_release_members(sim *simulation, int node)
{
    const cad_assembly *assembly = assembly_of(simulation);
    const assembly_node *top = &assembly->nodes.items[node];
    scene_state draft = draft_units(&simulation->view);
    for (int part = top->first_part; node_has_part(top, part) && part < loaded_part_count(assembly); part++) {
        if (!node_is_under(assembly, simulation->view.state.units[part], node)) {
            scene_leave_unit(simulation->view.scene, &draft, part);
        }
    }
    adopt_units(simulation, &draft);
}

static void set_role(sim *simulation, const assembly_node *top, hardware_role role)
{
    for (int part = top->first_part; node_has_part(top, part); part++) {
        parts_set_role(simulation, part, role);
        PUSH(simulation->history.disturbed_parts, part);
    }
}

// Tools, hands and redesigns have no roles, and are in no units.
void units_apply_command(sim *simulation, const sim_command *command)
{
    const fitter_scene *scene = simulation->view.scene;
    const assembly_node *top = &scene->assembly.nodes.items[command->node];
    int loaded_count = loaded_part_count(&scene->assembly);
    bool lacks_host = command->type == SIM_JOIN_UNIT && (command->host < 0 || command->host >= loaded_count);
    if (top->first_part >= loaded_count || lacks_host) {
        return;
    }
    history_begin(simulation, false);
    if (command->type == SIM_SET_ROLE) {
        set_role(simulation, top, command->role);
        return;
    }
    scene_state draft = draft_units(&simulation->view);
    if (command->type == SIM_OPEN_UNIT) {
        scene_open_unit(scene, &draft, command->node);
    } else if (command->type == SIM_MAKE_UNIT) {
        scene_make_unit(scene, &draft, command->node);
    } else {
        scene_join_unit(scene, &draft, command->node, command->host);
    }
    adopt_units(simulation, &draft);
}
