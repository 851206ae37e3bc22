// What a node stands for when it is selected, pointed at or grabbed, and the changes to its role and unit.

#include "study/study.h"

#include <assert.h>
#include <string.h>

void study_select(study *work, int node)
{
    assert(node >= -1 && node < study_assembly(work)->nodes.count);
    work->selected = node;
    work->joining = false;
    work->inspection.chosen = -1;
}

bool study_covers(const study *work, int node, int part)
{
    const cad_assembly *assembly = study_assembly(work);
    return node >= 0 && (node_has_part(&assembly->nodes.items[node], part) ||
                         node_is_under(assembly, work->view->state.units[part], node));
}

int study_unit_of(const study *work, int node)
{
    const cad_assembly *assembly = study_assembly(work);
    const assembly_node *top = &assembly->nodes.items[node];
    const int *units = work->view->state.units;
    int unit = units[top->first_part];
    bool is_shared = true;
    for (int part = top->first_part; node_has_part(top, part); part++) {
        if (units[part] == node) {
            unit = node;
            is_shared = true;
            break;
        }
        is_shared &= units[part] == unit;
    }
    return is_shared && units_member_count(assembly, units, unit) > 1 ? unit : -1;
}

int study_node_to_grab(const study *work, int part)
{
    int unit = work->view->state.units[part];
    if (work->selected >= 0 && node_is_under(study_assembly(work), unit, work->selected)) {
        return work->selected;
    }
    return unit;
}

static bool covers_a_fixed_part(const study *work, int node)
{
    for (int part = 0; part < study_assembly(work)->parts.count; part++) {
        if (work->view->state.fixed[part] && study_covers(work, node, part)) {
            return true;
        }
    }
    return false;
}

bool study_can_grab(const study *work, int node)
{
    return !covers_a_fixed_part(work, node) && !study_is_marking(work) && !work->review;
}

bool study_is_fixed(const study *work, int node)
{
    int unit = study_unit_of(work, node);
    if (unit >= 0) {
        return covers_a_fixed_part(work, unit);
    }
    return study_all_are(work, work->view->state.fixed, node);
}

box3d study_box(const study *work, int node)
{
    const cad_assembly *assembly = study_assembly(work);
    const scene_state *state = &work->view->state;
    box3d box = box_empty();
    for (int part = 0; part < assembly->parts.count; part++) {
        bool counts =
            node < 0 ? study_shows(work, part) : state->present[part] && study_covers(work, node, part);
        if (counts) {
            box = box_union(box, scene_box(work->scene, state, part, 1));
        }
    }
    if (!box_is_empty(box)) {
        return box;
    }
    return node < 0 ? assembly->box
                    : scene_box(work->scene, state, assembly->nodes.items[node].first_part, 1);
}

bool study_all_are(const study *work, const bool *flags, int node)
{
    const assembly_node *top = &study_assembly(work)->nodes.items[node];
    return !memchr(flags + top->first_part, false, (size_t)top->part_count);
}

bool study_has_any(const study *work, int node)
{
    const assembly_node *top = &study_assembly(work)->nodes.items[node];
    return memchr(work->view->state.present + top->first_part, true, (size_t)top->part_count);
}

void study_set_all(const study *work, bool *flags, int node, bool value)
{
    for (int part = 0; part < study_assembly(work)->parts.count; part++) {
        if (study_covers(work, node, part)) {
            flags[part] = value;
        }
    }
}

void study_isolate(study *work, int node)
{
    size_t count = (size_t)study_assembly(work)->parts.count;
    memset(work->hidden, node >= 0, count);
    if (node >= 0) {
        study_set_all(work, work->hidden, node, false);
    } else {
        memset(work->see_through, false, count);
    }
}

// The picture asks in every frame, so only the node's own parts are asked, and not the whole model.
void study_list_outer_mates(const study *work, int node, sim_mate_list *out_mates)
{
    sim_mate_list own_mates = {0};
    out_mates->count = 0;
    for (int part = 0; part < study_assembly(work)->parts.count; part++) {
        if (!study_covers(work, node, part)) {
            continue;
        }
        sim_list_mates(work->sim, part, &own_mates);
        for (int i = 0; i < own_mates.count; i++) {
            const int *parts = own_mates.items[i].parts;
            // A gear is also listed on the parts that carry its wheels.
            bool is_end = parts[0] == part || parts[1] == part;
            int other = parts[0] == part ? parts[1] : parts[0];
            if (is_end && !study_covers(work, node, other)) {
                PUSH(*out_mates, own_mates.items[i]);
            }
        }
    }
    free(own_mates.items);
}

bool study_can_reassign(const study *work, int node)
{
    const cad_assembly *assembly = study_assembly(work);
    return work->sim && node >= 0 && assembly->nodes.items[node].first_part < loaded_part_count(assembly);
}

int study_host(const study *work)
{
    if (!study_can_reassign(work, work->selected)) {
        return -1;
    }
    const assembly_node *top = &study_assembly(work)->nodes.items[work->selected];
    int unit = study_unit_of(work, work->selected);
    for (int part = top->first_part; node_has_part(top, part); part++) {
        if (top->part_count == 1 || work->view->state.units[part] == unit) {
            return part;
        }
    }
    return -1;
}

void study_join(study *work, int node)
{
    int host = study_host(work);
    if (host >= 0 && study_can_reassign(work, node) && study_has_any(work, node) &&
        node != work->view->state.units[host]) {
        PUSH(work->commands, (sim_command){.type = SIM_JOIN_UNIT, .node = node, .host = host});
    }
}

char *study_describe(const study *work, int node)
{
    const scene_state *state = &work->view->state;
    const cad_assembly *assembly = study_assembly(work);
    const assembly_node *top = &assembly->nodes.items[node];
    char *role = NULL;
    if (top->is_part && state->roles[top->first_part] != HARDWARE_OTHER) {
        role = scene_role_description(work->scene, state, top->first_part);
    }
    char *membership = NULL;
    int unit = study_unit_of(work, node);
    if (unit == node) {
        membership = text_format("unit of %d parts", units_member_count(assembly, state->units, node));
    } else if (unit >= 0) {
        membership = text_format("in the unit %s", node_label(assembly, unit));
    }
    if (!role || !membership) {
        return role ? role : membership;
    }
    char *both = text_format("%s; %s", role, membership);
    free(role);
    free(membership);
    return both;
}
