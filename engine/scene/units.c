// The units of a scene: changing them, saying why they were made, and reading and writing them.

#include "scene/scene.h"

void scene_open_unit(const fitter_scene *scene, scene_state *state, int node)
{
    units_open(&scene->assembly, state->units, node);
}

void scene_make_unit(const fitter_scene *scene, scene_state *state, int node)
{
    units_make(&scene->assembly, state->units, node);
}

void scene_join_unit(const fitter_scene *scene, scene_state *state, int node, int host_part)
{
    units_join(&scene->assembly, state->units, node, host_part);
}

void scene_leave_unit(const fitter_scene *scene, scene_state *state, int part)
{
    units_leave(&scene->assembly, state->units, part);
}

char *scene_unit_reason(const fitter_scene *scene, const scene_state *state, int node)
{
    int count = units_member_count(&scene->assembly, state->units, node);
    if (count < 2) {
        return NULL;
    }
    char *reason = units_reason(&scene->assembly, &scene->hardware.links, state->roles, state->units, node);
    if (reason) {
        return reason;
    }
    return text_format("You made these %d parts one unit", count);
}

// The units that follow from the hardware in these roles. The caller frees them.
static int *recognised_units(const fitter_scene *scene, const hardware_role *roles)
{
    const cad_assembly *assembly = &scene->assembly;
    int loaded_count = loaded_part_count(assembly);
    jointed_pair_list jointed_pairs = {0};
    for (int i = 0; i < scene->joints.count; i++) {
        const scene_joint *joint = &scene->joints.items[i];
        if (joint->def.type != CM_GEAR && joint->parts[0] < loaded_count && joint->parts[1] < loaded_count) {
            PUSH(jointed_pairs, (jointed_pair){{joint->parts[0], joint->parts[1]}});
        }
    }
    int *units = NEW(int, part_room(assembly));
    units_from_links(assembly, &scene->hardware.links, roles, &jointed_pairs, units);
    free(jointed_pairs.items);

    // Each added part has a node of its own, after those that were loaded.
    for (int i = 0; i < SPARE_PARTS; i++) {
        units[loaded_count + i] = assembly->nodes.count - assembly->added + i;
    }
    return units;
}

static bool read_members(fitter_scene *scene, const json_place *list, const assembly_node *host)
{
    const cad_assembly *assembly = &scene->assembly;
    int host_node = (int)(host - assembly->nodes.items);
    int_list members = {0};
    bool ok = true;
    for (int i = 0; i < (int)json_array_size(list->value) && ok; i++) {
        int node = 0;
        ok = scene_read_node(scene, ITEM(list, i), &node);
        PUSH(members, node);
    }
    if (ok) {
        units_gather(assembly, scene->given_units, host_node, &members);
    }
    free(members.items);
    return ok;
}

static bool read_unit(fitter_scene *scene, const json_place *place, const assembly_node *node)
{
    const cad_assembly *assembly = &scene->assembly;
    int index = (int)(node - assembly->nodes.items);
    if (json_is_array(place->value)) {
        return read_members(scene, place, node);
    }
    if (!json_is_boolean(place->value)) {
        return JSON_FAIL(place, "must be true, false or a list of the parts that join it");
    }
    if (json_is_true(place->value)) {
        units_make(assembly, scene->given_units, index);
    } else {
        units_break_up(assembly, scene->given_units, index);
    }
    return true;
}

bool scene_read_units(fitter_scene *scene, const json_place *object)
{
    scene->given_units = recognised_units(scene, scene->given_roles);
    if (json_is_string(object->value)) {
        return JSON_FAIL(
            object,
            "says which parts belong together; a mesh's unit of length goes in its entry in \"models\"");
    }
    return scene_read_by_name(scene, object, read_unit);
}

// The members of a unit that are not under the node that names it, or true if there are none.
static json_t *members_entry(const cad_assembly *assembly, const int *units, int node)
{
    json_t *members = json_array();
    for (int part = 0; part < loaded_part_count(assembly); part++) {
        if (units[part] == node && !node_has_part(&assembly->nodes.items[node], part)) {
            json_array_append_new(members, json_string(part_id(assembly, part)));
        }
    }
    if (json_array_size(members) > 0) {
        return members;
    }
    json_decref(members);
    return json_true();
}

// First the recognised units that have changed are broken up, and then the wanted ones are made. A name can
// be a key only once, so where one names both, the members that it has lost are taken out one by one.
static json_t *write_changes(const cad_assembly *assembly, const int *usual_units, const int *wanted_units)
{
    bool *has_changed = NEW(bool, assembly->nodes.count);
    int *member_counts = NEW(int, assembly->nodes.count);
    for (int part = 0; part < loaded_part_count(assembly); part++) {
        member_counts[wanted_units[part]]++;
        if (usual_units[part] != wanted_units[part]) {
            has_changed[usual_units[part]] = true;
            has_changed[wanted_units[part]] = true;
        }
    }
    json_t *object = json_object();
    for (int part = 0; part < loaded_part_count(assembly); part++) {
        int node =
            member_counts[usual_units[part]] > 1 ? assembly->parts.items[part].node : usual_units[part];
        if (usual_units[part] != wanted_units[part] && member_counts[node] <= 1 &&
            units_member_count(assembly, usual_units, usual_units[part]) > 1) {
            json_object_set_new(object, assembly->nodes.items[node].id, json_false());
        }
    }
    for (int node = 0; node < assembly->nodes.count; node++) {
        if (has_changed[node] && member_counts[node] > 1) {
            json_object_set_new(object, assembly->nodes.items[node].id,
                                members_entry(assembly, wanted_units, node));
        }
    }
    free(has_changed);
    free(member_counts);
    return object;
}

json_t *scene_write_units(const fitter_scene *scene, const scene_state *state)
{
    const cad_assembly *assembly = &scene->assembly;
    int *usual_units = recognised_units(scene, state->roles);
    int *wanted_units = memory_copy(state->units, (size_t)part_room(assembly), sizeof *wanted_units);
    for (int part = loaded_part_count(assembly); part < assembly->parts.count; part++) {
        units_leave(assembly, wanted_units, part);
    }
    json_t *object = write_changes(assembly, usual_units, wanted_units);
    free(usual_units);
    free(wanted_units);
    if (json_object_size(object) == 0) {
        json_decref(object);
        return NULL;
    }
    return object;
}
