// The roles of a scene's parts, and the fasteners and threads that follow from them.

#include "scene/scene.h"

static const shape_hardware *shape_of(const scene *opened, int part)
{
    return &opened->hardware.shapes.items[opened->assembly.parts.items[part].shape];
}

// What a part is as a screw or as a nut. A scene file's corrections to a fastener hold in that role alone.
static const fastener *fastener_in_role(const scene *opened, int part, bool is_nut)
{
    const fastener *corrected = &opened->facts[part].fastener;
    if (corrected->kind && (corrected->kind == NUT_FASTENER) == is_nut) {
        return corrected;
    }
    return is_nut ? &shape_of(opened, part)->as_nut : &shape_of(opened, part)->as_screw;
}

static thread_list list_threads(const scene *opened, int part, bool is_nut)
{
    const shape_hardware *shape = shape_of(opened, part);
    thread_list threads = {0};
    for (int i = 0; i < shape->modelled.count; i++) {
        PUSH(threads, shape->modelled.items[i]);
    }
    thread_form plain = is_nut ? shape->bore : shape->shank;
    if (plain.length > 0) {
        plain.diameter = fastener_in_role(opened, part, is_nut)->diameter;
        plain.pitch = fastener_in_role(opened, part, is_nut)->pitch;
        PUSH(threads, plain);
    }
    return threads;
}

static bool read_role(scene *opened, const json_place *place, const assembly_node *node)
{
    const char *word = "";
    if (!json_read_text(place, &word)) {
        return false;
    }
    int role = text_find(word, hardware_role_names, HARDWARE_ROLE_COUNT);
    if (role < 0) {
        return JSON_FAIL(place,
                         "\"%.80s\" is no role; give screw (for a bolt too), nut, washer, insert, rivet, "
                         "retaining ring, bearing, spring, seal, cable or other",
                         word);
    }
    if (node->first_part >= loaded_part_count(&opened->assembly)) {
        return JSON_FAIL(place, "is a tool or a redesign, which has no role");
    }
    for (int part = node->first_part; node_has_part(node, part); part++) {
        opened->given_roles[part] = (hardware_role)role;
        opened->facts[part].fastener =
            *scene_fastener(opened, &(scene_state){.roles = opened->given_roles}, part);
    }
    return true;
}

bool scene_read_roles(scene *opened, const json_place *object)
{
    opened->given_roles = NEW(hardware_role, part_room(&opened->assembly));
    for (int part = 0; part < loaded_part_count(&opened->assembly); part++) {
        opened->given_roles[part] = opened->hardware.roles[part];
        opened->facts[part].screw_threads = list_threads(opened, part, false);
        opened->facts[part].nut_threads = list_threads(opened, part, true);
    }
    return scene_read_by_name(opened, object, read_role);
}

json_t *scene_write_roles(const scene *opened, const scene_state *state)
{
    json_t *object = NULL;
    for (int part = 0; part < loaded_part_count(&opened->assembly); part++) {
        if (state->roles[part] != opened->hardware.roles[part]) {
            object = object ? object : json_object();
            json_object_set_new(object, part_id(&opened->assembly, part),
                                json_string(hardware_role_names[state->roles[part]]));
        }
    }
    return object;
}

const thread_list *scene_modelled_threads(const scene *opened, int shape)
{
    static const thread_list none = {0};
    if (shape >= opened->hardware.shapes.count) {
        return &none;
    }
    return &opened->hardware.shapes.items[shape].modelled;
}

const thread_list *scene_threads_in_role(const scene *opened, int part, hardware_role role)
{
    switch (role) {
    case HARDWARE_SCREW:
        return &opened->facts[part].screw_threads;
    case HARDWARE_NUT:
    case HARDWARE_INSERT:
        return &opened->facts[part].nut_threads;
    default:
        return scene_modelled_threads(opened, opened->assembly.parts.items[part].shape);
    }
}

const thread_list *scene_threads(const scene *opened, const scene_state *state, int part)
{
    return scene_threads_in_role(opened, part, state->roles[part]);
}

const fastener *scene_fastener(const scene *opened, const scene_state *state, int part)
{
    static const fastener none = {0};
    hardware_role role = state->roles[part];
    if (part >= loaded_part_count(&opened->assembly) || (role != HARDWARE_SCREW && role != HARDWARE_NUT)) {
        return &none;
    }
    return fastener_in_role(opened, part, role == HARDWARE_NUT);
}

char *scene_role_description(const scene *opened, const scene_state *state, int part)
{
    const fastener *turned = scene_fastener(opened, state, part);
    if (turned->kind) {
        return fastener_describe(turned);
    }
    return text_copy(hardware_role_names[state->roles[part]]);
}
