// The roles of a scene's parts, and the fasteners and threads that follow from them.

#include "scene/scene.h"

static const shape_hardware *shape_of(const scene *opened, int part)
{
    return &opened->hardware.shapes.items[opened->assembly.parts.items[part].shape];
}

static void list_threads(thread_list *threads, const thread_list *modelled, const thread_form *plain)
{
    for (int i = 0; i < modelled->count; i++) {
        PUSH(*threads, modelled->items[i]);
    }
    if (plain->length > 0) {
        PUSH(*threads, *plain);
    }
}

void scene_prepare_threads(scene *opened)
{
    for (int part = 0; part < loaded_part_count(&opened->assembly); part++) {
        const shape_hardware *shape = shape_of(opened, part);
        part_facts *facts = &opened->facts[part];
        list_threads(&facts->screw_threads, &shape->modelled, &shape->shank);
        list_threads(&facts->nut_threads, &shape->modelled, &shape->bore);
    }
}

const thread_list *scene_modelled_threads(const scene *opened, int shape)
{
    static const thread_list none = {0};
    if (shape >= opened->hardware.shapes.count) {
        return &none;
    }
    return &opened->hardware.shapes.items[shape].modelled;
}

const thread_list *scene_threads(const scene *opened, const scene_state *state, int part)
{
    switch (state->roles[part]) {
    case HARDWARE_SCREW:
        return &opened->facts[part].screw_threads;
    case HARDWARE_NUT:
    case HARDWARE_INSERT:
        return &opened->facts[part].nut_threads;
    default:
        return scene_modelled_threads(opened, opened->assembly.parts.items[part].shape);
    }
}

const fastener *scene_fastener(const scene *opened, const scene_state *state, int part)
{
    static const fastener none = {0};
    hardware_role role = state->roles[part];
    if (role == opened->given_roles[part]) {
        return &opened->facts[part].fastener;
    }
    if (part >= loaded_part_count(&opened->assembly)) {
        return &none;
    }
    if (role == HARDWARE_SCREW) {
        return &shape_of(opened, part)->as_screw;
    }
    return role == HARDWARE_NUT ? &shape_of(opened, part)->as_nut : &none;
}

char *scene_role_description(const scene *opened, const scene_state *state, int part)
{
    const fastener *turned = scene_fastener(opened, state, part);
    if (turned->kind) {
        return fastener_describe(turned);
    }
    return text_copy(hardware_role_names[state->roles[part]]);
}
