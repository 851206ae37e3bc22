#include "hardware/hardware.h"

const char *const hardware_role_names[HARDWARE_ROLE_COUNT] = {
    "other",          "screw",   "nut",    "washer", "insert", "rivet",
    "retaining ring", "bearing", "spring", "seal",   "cable"};

// The longest whole cylinder on the fastener's axis that is no wider than its thread.
static thread_form plain_thread(const cad_shape *shape, const fastener *found)
{
    thread_form thread = {0};
    bool internal = found->kind == NUT_FASTENER;
    vec3d axis = quat_rotate(found->head.rotation, vec_axis(2));
    for (int i = 0; i < shape->surfaces.count; i++) {
        const cm_surface_def *round = &shape->surfaces.items[i];
        if (round->type != CM_CYLINDER || round->hollow != internal || round->length <= thread.length ||
            fabs(vec_dot(round->axis, axis)) < 0.999 || round->radius > 0.56 * found->diameter) {
            continue;
        }
        vec3d origin = round->origin;
        if (vec_dot(round->axis, axis) < 0) {
            origin = vec_add_scaled(origin, round->axis, round->length);
        }
        thread = (thread_form){origin, axis,          round->length, found->diameter, found->pitch,
                               1,      round->radius, round->radius, internal,        false};
    }
    return thread;
}

hardware hardware_recognise(const assembly *model, const standards *tables)
{
    int part_count = loaded_part_count(model);
    hardware known = {.roles = NEW(hardware_role, part_count),
                      .units = NEW(int, part_count),
                      .bonds = NEW(unit_bond, part_count)};
    RESIZE(known.shapes, model->shapes.count - model->added);
    for (int i = 0; i < known.shapes.count; i++) {
        shape_hardware *shape = &known.shapes.items[i];
        shape_axes axes = axes_of_shape(&model->shapes.items[i]);
        shape->modelled = threads_find_modelled(&model->shapes.items[i], &axes, tables);
        axes_free(&axes);
        fastener found = fastener_recognise(&model->shapes.items[i], tables);
        if (found.kind == NUT_FASTENER) {
            shape->as_nut = found;
            shape->bore = plain_thread(&model->shapes.items[i], &found);
        } else if (found.kind) {
            shape->as_screw = found;
            shape->shank = plain_thread(&model->shapes.items[i], &found);
        }
        if (shape->modelled.count > 0) {
            shape->shank = shape->bore = (thread_form){0};
        }
    }
    for (int part = 0; part < part_count; part++) {
        const shape_hardware *shape = &known.shapes.items[model->parts.items[part].shape];
        if (shape->as_screw.kind) {
            known.roles[part] = HARDWARE_SCREW;
        } else if (shape->as_nut.kind) {
            known.roles[part] = HARDWARE_NUT;
        }
        known.units[part] = model->parts.items[part].node;
    }
    return known;
}

void hardware_free(hardware *known)
{
    for (int i = 0; i < known->shapes.count; i++) {
        free(known->shapes.items[i].modelled.items);
    }
    free(known->shapes.items);
    free(known->roles);
    free(known->units);
    free(known->bonds);
    *known = (hardware){0};
}
