// The units of a scene: changing them, saying why they were made, and reading and writing them.

#include "scene/scene.h"

void scene_open_unit(const scene *opened, scene_state *state, int node)
{
    units_open(&opened->assembly, state->units, node);
}

void scene_make_unit(const scene *opened, scene_state *state, int node)
{
    units_make(&opened->assembly, state->units, node);
}

void scene_join_unit(const scene *opened, scene_state *state, int node, int host_part)
{
    units_join(&opened->assembly, state->units, node, host_part);
}

void scene_leave_unit(const scene *opened, scene_state *state, int part)
{
    units_leave(&opened->assembly, state->units, part);
}

char *scene_unit_reason(const scene *opened, const scene_state *state, int node)
{
    int count = units_member_count(&opened->assembly, state->units, node);
    if (count < 2) {
        return NULL;
    }
    char *reason = units_reason(&opened->assembly, &opened->hardware.links, state->roles, state->units, node);
    return reason ? reason : text_format("You made these %d parts one unit", count);
}

// The units that follow from the hardware in these roles. The caller frees them.
static int *recognised_units(const scene *opened, const hardware_role *roles)
{
    const assembly *model = &opened->assembly;
    int loaded = loaded_part_count(model);
    jointed_pair_list jointed = {0};
    for (int i = 0; i < opened->joints.count; i++) {
        const scene_joint *joint = &opened->joints.items[i];
        if (joint->def.type != CM_GEAR && joint->parts[0] < loaded && joint->parts[1] < loaded) {
            PUSH(jointed, (jointed_pair){{joint->parts[0], joint->parts[1]}});
        }
    }
    int *units = NEW(int, part_room(model));
    units_from_links(model, &opened->hardware.links, roles, &jointed, units);
    free(jointed.items);

    // Each added part has a node of its own, after those that were loaded.
    for (int i = 0; i < SPARE_PARTS; i++) {
        units[loaded + i] = model->nodes.count - model->added + i;
    }
    return units;
}

static bool read_members(scene *opened, const json_place *list, const assembly_node *host)
{
    const assembly *model = &opened->assembly;
    int host_node = (int)(host - model->nodes.items);
    int_list members = {0};
    bool ok = true;
    for (int i = 0; i < (int)json_array_size(list->value) && ok; i++) {
        int node = 0;
        ok = scene_read_node(opened, ITEM(list, i), &node);
        PUSH(members, node);
    }
    if (ok) {
        units_gather(model, opened->given_units, host_node, &members);
    }
    free(members.items);
    return ok;
}

static bool read_unit(scene *opened, const json_place *place, const assembly_node *node)
{
    const assembly *model = &opened->assembly;
    int index = (int)(node - model->nodes.items);
    if (json_is_array(place->value)) {
        return read_members(opened, place, node);
    }
    if (!json_is_boolean(place->value)) {
        return JSON_FAIL(place, "must be true, false or a list of the parts that join it");
    }
    if (json_is_true(place->value)) {
        units_make(model, opened->given_units, index);
    } else {
        units_break_up(model, opened->given_units, index);
    }
    return true;
}

bool scene_read_units(scene *opened, const json_place *object)
{
    opened->given_units = recognised_units(opened, opened->given_roles);
    if (json_is_string(object->value)) {
        return JSON_FAIL(
            object,
            "says which parts belong together; a mesh's unit of length goes in its entry in \"models\"");
    }
    return scene_read_by_name(opened, object, read_unit);
}

// The members of a unit that are not under the node that names it, or true if there are none.
static json_t *members_entry(const assembly *model, const int *units, int node)
{
    json_t *members = json_array();
    for (int part = 0; part < loaded_part_count(model); part++) {
        if (units[part] == node && !node_has_part(&model->nodes.items[node], part)) {
            json_array_append_new(members, json_string(part_id(model, part)));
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
static json_t *write_changes(const assembly *model, const int *recognised, const int *wanted)
{
    bool *has_changed = NEW(bool, model->nodes.count);
    int *member_counts = NEW(int, model->nodes.count);
    for (int part = 0; part < loaded_part_count(model); part++) {
        member_counts[wanted[part]]++;
        if (recognised[part] != wanted[part]) {
            has_changed[recognised[part]] = true;
            has_changed[wanted[part]] = true;
        }
    }
    json_t *object = json_object();
    for (int part = 0; part < loaded_part_count(model); part++) {
        int node = member_counts[recognised[part]] > 1 ? model->parts.items[part].node : recognised[part];
        if (recognised[part] != wanted[part] && member_counts[node] <= 1 &&
            units_member_count(model, recognised, recognised[part]) > 1) {
            json_object_set_new(object, model->nodes.items[node].id, json_false());
        }
    }
    for (int node = 0; node < model->nodes.count; node++) {
        if (has_changed[node] && member_counts[node] > 1) {
            json_object_set_new(object, model->nodes.items[node].id, members_entry(model, wanted, node));
        }
    }
    free(has_changed);
    free(member_counts);
    return object;
}

json_t *scene_write_units(const scene *opened, const scene_state *state)
{
    const assembly *model = &opened->assembly;
    int *recognised = recognised_units(opened, state->roles);
    int *wanted = memory_copy(state->units, (size_t)part_room(model), sizeof *wanted);
    for (int part = loaded_part_count(model); part < model->parts.count; part++) {
        units_leave(model, wanted, part);
    }
    json_t *object = write_changes(model, recognised, wanted);
    free(recognised);
    free(wanted);
    if (json_object_size(object) == 0) {
        json_decref(object);
        return NULL;
    }
    return object;
}
