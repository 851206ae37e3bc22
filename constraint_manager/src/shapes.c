// Shapes and their surfaces.

#include "graph.h"
#include "kinds.h"

// A later edge must be this much longer to be chosen, so that rounding does not choose.
#define EDGE_PREFERENCE 1.001

cm_surface_def cm_default_surface_def(cm_surface_type type)
{
    return (cm_surface_def){.type = type, .axis = {0, 0, 1}, .sweep = 2 * PI};
}

cm_result cm_create_shape(cm_manager *manager, cm_shape_id *out_shape)
{
    slot_pool *slots = &manager->shape_slots;
    if (!CM_RESERVE(manager->shapes, slots->generations.count + 1)) {
        return cm_fail_for_memory(manager);
    }
    int slot = cm_pool_take(slots);
    if (slot < 0) {
        return cm_fail_for_memory(manager);
    }
    manager->shapes.items[slot].binned = false;
    *out_shape = (cm_shape_id){(uint32_t)slot, slots->generations.items[slot]};
    return CM_OK;
}

static void release_surface(cm_manager *manager, int slot)
{
    cm_edge_tree_free(&manager->surfaces.items[slot].outline.border);
    cm_pool_release(&manager->surface_slots, slot);
}

cm_result cm_destroy_shape(cm_manager *manager, cm_shape_id id)
{
    int slot = POOL_FIND(manager->shape_slots, id);
    if (slot < 0) {
        return cm_fail(manager, CM_BAD_ID, "no such shape");
    }
    shape_record *shape = &manager->shapes.items[slot];
    if (shape->user_count > 0) {
        return cm_fail(manager, CM_BAD_VALUE, "an object still has this shape");
    }
    while (shape->surfaces.count > 0) {
        release_surface(manager, shape->surfaces.items[--shape->surfaces.count]);
    }
    cm_cells_free(&shape->cells);
    cm_pool_release(&manager->shape_slots, slot);
    return CM_OK;
}

static bool is_positive(double value)
{
    return value > 0 && isfinite(value);
}

static const char *fault_in_plane(const cm_surface_def *def)
{
    if (!def->outline || def->edge_count < 3 || def->edge_count > INT32_MAX / 4) {
        return "a plane needs an outline of at least three edges";
    }
    for (int i = 0; i < 2 * def->edge_count; i++) {
        if (!vec_is_finite(def->outline[i])) {
            return "a point of the outline is not finite";
        }
    }
    if (def->outline_error != 0 && !is_positive(def->outline_error)) {
        return "the outline's error is negative or not finite";
    }
    return NULL;
}

static const char *fault_in_round(const cm_surface_def *def)
{
    if (!is_positive(def->radius) && !(def->type == CM_CONE && def->radius == 0)) {
        return "the radius must be positive";
    }
    if (!(def->sweep > 0 && def->sweep <= 2 * PI)) {
        return "the sweep must be positive and at most 2 pi";
    }
    if (def->type == CM_SPHERE) {
        return NULL;
    }
    if (!is_positive(def->length)) {
        return "the length must be positive";
    }
    if (def->sweep < 2 * PI && !is_positive(vec_length(vec_across(def->arc_middle, vec_unit(def->axis))))) {
        return "a partial surface needs an arc middle across its axis";
    }
    if (def->type == CM_CONE && !(def->half_angle > 0 && def->half_angle < PI / 2)) {
        return "a cone's half angle must lie between 0 and 90 degrees";
    }
    return NULL;
}

static const char *fault_in(const cm_surface_def *def)
{
    if ((unsigned)def->type > CM_SPHERE) {
        return "no such type of surface";
    }
    if (!vec_is_finite(def->origin)) {
        return "the origin is not finite";
    }
    if (!is_positive(vec_length(def->axis))) {
        return "the axis has no length, or is not finite";
    }
    if (def->type == CM_PLANE) {
        return fault_in_plane(def);
    }
    return fault_in_round(def);
}

static point2 in_plane(const surface *plane, vec3d point)
{
    vec3d offset = vec_sub(point, plane->def.origin);
    return (point2){vec_dot(offset, plane->x_axis), vec_dot(offset, plane->y_axis)};
}

// Along the longest edge, so that a face's bounds fit it well and turn with it.
static vec3d outline_direction(const cm_surface_def *def)
{
    vec3d longest = {0};
    for (const vec3d *edge = def->outline; edge < def->outline + 2 * (size_t)def->edge_count; edge += 2) {
        vec3d run = vec_across(vec_sub(edge[1], edge[0]), def->axis);
        if (vec_length(run) > EDGE_PREFERENCE * vec_length(longest)) {
            longest = run;
        }
    }
    return vec_unit(longest);
}

static bool copy_outline(surface *plane)
{
    cm_surface_def *def = &plane->def;
    outline *face = &plane->outline;
    if (!CM_RESERVE(face->border.edges, def->edge_count)) {
        return false;
    }
    plane->box = box_empty();
    for (int i = 0; i < 2 * def->edge_count; i++) {
        plane->box = box_with_point(plane->box, def->outline[i]);
    }
    def->origin = vec_add(def->origin, vec_across(vec_sub(box_centre(plane->box), def->origin), def->axis));
    plane->x_axis = outline_direction(def);
    plane->y_axis = vec_cross(def->axis, plane->x_axis);
    for (const vec3d *ends = def->outline; ends < def->outline + 2 * (size_t)def->edge_count; ends += 2) {
        edge2 edge = {in_plane(plane, ends[0]), in_plane(plane, ends[1])};
        if (edge.from.x != edge.to.x || edge.from.y != edge.to.y) {
            face->border.edges.items[face->border.edges.count++] = edge;
        }
    }
    face->error = def->outline_error;
    def->outline = NULL;
    return cm_outline_measure(face);
}

static box3d circle_box(vec3d centre, vec3d axis, double radius)
{
    vec3d reach = vec(hypot(axis.y, axis.z), hypot(axis.z, axis.x), hypot(axis.x, axis.y));
    return box_around(centre, vec_scale(reach, radius));
}

// The box of the whole surface, whatever its sweep: mates are measured at axes and centres.
static void measure_round(surface *round)
{
    cm_surface_def *def = &round->def;
    if (def->type == CM_SPHERE) {
        round->box = box_around(def->origin, vec(def->radius, def->radius, def->radius));
        return;
    }
    if (def->type != CM_CONE) {
        def->half_angle = 0;
    }
    def->arc_middle =
        def->sweep < 2 * PI ? vec_unit(vec_across(def->arc_middle, def->axis)) : vec_perpendicular(def->axis);
    vec3d far_end = vec_add_scaled(def->origin, def->axis, def->length);
    double far_radius = def->radius + def->length * tan(def->half_angle);
    round->box = box_union(circle_box(def->origin, def->axis, def->radius),
                           circle_box(far_end, def->axis, far_radius));
}

static void note_changed_shape(cm_manager *manager, shape_record *shape)
{
    shape->binned = false;
    manager->world_binned = false;
    manager->revision++;
}

static cm_result store_surface(cm_manager *manager, const surface *record, cm_surface_id *out_surface)
{
    if (record->def.type == CM_PLANE && !(record->outline.area > 0)) {
        return cm_fail(manager, CM_BAD_VALUE, "the outline has no area, or runs the wrong way round");
    }
    shape_record *owner = &manager->shapes.items[record->shape];
    bool has_room = CM_RESERVE(manager->surfaces, manager->surface_slots.generations.count + 1) &&
                    CM_RESERVE(owner->surfaces, owner->surfaces.count + 1);
    int slot = -1;
    if (has_room) {
        slot = cm_pool_take(&manager->surface_slots);
    }
    if (slot < 0) {
        return cm_fail_for_memory(manager);
    }
    manager->surfaces.items[slot] = *record;
    owner->surfaces.items[owner->surfaces.count++] = slot;
    note_changed_shape(manager, owner);
    if (out_surface) {
        *out_surface = surface_id(manager, slot);
    }
    return CM_OK;
}

cm_result cm_add_surface(cm_manager *manager, cm_shape_id id, const cm_surface_def *def,
                         cm_surface_id *out_surface)
{
    surface record = {.def = *def, .shape = POOL_FIND(manager->shape_slots, id)};
    if (record.shape < 0) {
        return cm_fail(manager, CM_BAD_ID, "no such shape");
    }
    const char *fault = fault_in(def);
    if (fault) {
        return cm_fail(manager, CM_BAD_VALUE, fault);
    }
    record.def.axis = vec_unit(def->axis);
    if (def->type != CM_PLANE) {
        measure_round(&record);
    } else if (!copy_outline(&record)) {
        cm_edge_tree_free(&record.outline.border);
        return cm_fail_for_memory(manager);
    }
    record.kind = cm_kind_of(&record.def);
    cm_result result = store_surface(manager, &record, out_surface);
    if (result != CM_OK) {
        cm_edge_tree_free(&record.outline.border);
    }
    return result;
}

cm_result cm_remove_surface(cm_manager *manager, cm_surface_id id)
{
    int slot = cm_find_surface(manager, id);
    if (slot < 0) {
        return CM_BAD_ID;
    }
    for (int i = 0; i < manager->constraint_slots.generations.count; i++) {
        const constraint *mate = &manager->constraints.items[i];
        if (pool_in_use(&manager->constraint_slots, i) && mate->is_mate &&
            (mate->match.surfaces[0] == slot || mate->match.surfaces[1] == slot)) {
            cm_erase_constraint(manager, i);
        }
    }
    shape_record *owner = &manager->shapes.items[manager->surfaces.items[slot].shape];
    cm_remove_value(&owner->surfaces, slot);
    note_changed_shape(manager, owner);
    release_surface(manager, slot);
    return CM_OK;
}
