// The roles of a scene's parts, and the fasteners and threads that follow from them.

#include "scene/scene.h"

static const shape_hardware *shape_of(const fitter_scene *scene, int part)
{
    return &scene->hardware.shapes.items[scene->assembly.parts.items[part].shape];
}

// What a part is as a screw or as a nut. A scene file's corrections to a fastener hold in that role alone.
static const fastener *fastener_in_role(const fitter_scene *scene, int part, bool is_nut)
{
    const fastener *correction = &scene->facts[part].fastener;
    if (correction->kind && (correction->kind == NUT_FASTENER) == is_nut) {
        return correction;
    }
    if (is_nut) {
        return &shape_of(scene, part)->as_nut;
    }
    return &shape_of(scene, part)->as_screw;
}

static thread_list list_threads(const fitter_scene *scene, int part, bool is_nut)
{
    const shape_hardware *shape = shape_of(scene, part);
    thread_list threads = {0};
    for (int i = 0; i < shape->modelled.count; i++) {
        PUSH(threads, shape->modelled.items[i]);
    }
    thread_form plain_thread = is_nut ? shape->bore : shape->shank;
    if (plain_thread.length > 0) {
        plain_thread.diameter = fastener_in_role(scene, part, is_nut)->diameter;
        plain_thread.pitch = fastener_in_role(scene, part, is_nut)->pitch;
        PUSH(threads, plain_thread);
    }
    return threads;
}

static bool read_role(fitter_scene *scene, const json_place *place, const assembly_node *node)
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
    if (node->first_part >= loaded_part_count(&scene->assembly)) {
        return JSON_FAIL(place, "is a tool or a redesign, which has no role");
    }
    for (int part = node->first_part; node_has_part(node, part); part++) {
        scene->given_roles[part] = (hardware_role)role;
        scene->facts[part].fastener =
            *scene_fastener(scene, &(scene_state){.roles = scene->given_roles}, part);
    }
    return true;
}

bool scene_read_roles(fitter_scene *scene, const json_place *object)
{
    scene->given_roles = NEW(hardware_role, part_room(&scene->assembly));
    for (int part = 0; part < loaded_part_count(&scene->assembly); part++) {
        scene->given_roles[part] = scene->hardware.roles[part];
        scene->facts[part].screw_threads = list_threads(scene, part, false);
        scene->facts[part].nut_threads = list_threads(scene, part, true);
    }
    return scene_read_by_name(scene, object, read_role);
}

json_t *scene_write_roles(const fitter_scene *scene, const scene_state *state)
{
    json_t *object = NULL;
    for (int part = 0; part < loaded_part_count(&scene->assembly); part++) {
        if (state->roles[part] != scene->hardware.roles[part]) {
            if (!object) {
                object = json_object();
            }
            json_object_set_new(object, part_id(&scene->assembly, part),
                                json_string(hardware_role_names[state->roles[part]]));
        }
    }
    return object;
}

const thread_list *scene_modelled_threads(const fitter_scene *scene, int shape)
{
    static const thread_list none = {0};
    if (shape >= scene->hardware.shapes.count) {
        return &none;
    }
    return &scene->hardware.shapes.items[shape].modelled;
}

const thread_list *scene_threads_in_role(const fitter_scene *scene, int part, hardware_role role)
{
    switch (role) {
    case HARDWARE_SCREW:
        return &scene->facts[part].screw_threads;
    case HARDWARE_NUT:
    case HARDWARE_INSERT:
        return &scene->facts[part].nut_threads;
    default:
        return scene_modelled_threads(scene, scene->assembly.parts.items[part].shape);
    }
}

const thread_list *scene_threads(const fitter_scene *scene, const scene_state *state, int part)
{
    return scene_threads_in_role(scene, part, state->roles[part]);
}

const fastener *scene_fastener(const fitter_scene *scene, const scene_state *state, int part)
{
    static const fastener none = {0};
    hardware_role role = state->roles[part];
    if (part >= loaded_part_count(&scene->assembly) || (role != HARDWARE_SCREW && role != HARDWARE_NUT)) {
        return &none;
    }
    return fastener_in_role(scene, part, role == HARDWARE_NUT);
}

char *scene_role_description(const fitter_scene *scene, const scene_state *state, int part)
{
    const fastener *target = scene_fastener(scene, state, part);
    if (target->kind) {
        return fastener_describe(target);
    }
    return text_copy(hardware_role_names[state->roles[part]]);
}
