// Lists the clashes and tight gaps of a whole assembly.

#include "contact/world.h"

static int compare(double a, double b, const int a_parts[2], const int b_parts[2])
{
    int order = (a > b) - (a < b);
    return order ? order : a_parts[0] != b_parts[0] ? a_parts[0] - b_parts[0] : a_parts[1] - b_parts[1];
}

static int deepest_first(const void *a, const void *b)
{
    const clash *first = a;
    const clash *second = b;
    return compare(-first->depth, -second->depth, first->parts, second->parts);
}

static int narrowest_first(const void *a, const void *b)
{
    const contact_gap *first = a;
    const contact_gap *second = b;
    return compare(first->distance, second->distance, first->parts, second->parts);
}

// Facets of two curved faces that touch lie apart by up to their errors.
static double mesh_error_near(contact_world *world, int part, vec3d point)
{
    const core *whole = world_core(world, part);
    vec3d own = pose_unapply(world->bodies[part].pose, point);
    double worst = 0;
    for (int i = 0; i < whole->shape->mesh.faces.count; i++) {
        double error_of_face = whole->shape->mesh.faces.items[i].error;
        worst = box_distance(whole->faces[i].box, box_make(own, own)) <= 3 * (SKIN + error_of_face)
                    ? greater(worst, error_of_face)
                    : worst;
    }
    return worst;
}

static void check_pair(contact_world *world, const int parts[2], double least_depth, double clearance,
                       clash_report *report)
{
    intrusion found = {0};
    if (box_overlaps(world->bodies[parts[0]].box, world->bodies[parts[1]].box)) {
        found = world_measure_intrusion(world, parts[0], parts[1]);
    }
    free(found.faces[0]);
    free(found.faces[1]);
    double depth =
        found.depth + SKIN * (world_core(world, parts[0])->encloses + world_core(world, parts[1])->encloses);
    if (found.depth > 0 && depth > least_depth) {
        PUSH(report->clashes, (clash){{parts[0], parts[1]}, depth, found.point});
    }
    if (found.found || clearance <= 0) {
        return;
    }
    contact_gap gap = contact_gap_between(world, parts[0], parts[1], (gap_search){.range = clearance});
    if (gap.distance < clearance - 1e-6 &&
        gap.distance > FACET_MIDDLE * (mesh_error_near(world, parts[0], gap.points[0]) +
                                       mesh_error_near(world, parts[1], gap.points[1]))) {
        PUSH(report->too_close, gap);
    }
}

bool contact_check(const assembly *whole, const scene_state *state, double least_depth, double clearance,
                   const progress *watcher, clash_report *out_report)
{
    *out_report = (clash_report){0};
    contact_world *world = contact_create(whole);
    for (int part = 0; part < whole->parts.count; part++) {
        contact_place(world, part, state->poses[part]);
        contact_set_present(world, part, state->present[part] && whole->parts.items[part].role != ROLE_HAND);
    }
    int_list pairs = {0};
    world_near_pairs(world, clearance, &pairs);
    bool going = true;
    for (int i = 0; i < pairs.count && going; i += 2) {
        check_pair(world, &pairs.items[i], least_depth, clearance, out_report);
        going = progress_report(watcher, "Checking", (double)i / pairs.count);
    }
    free(pairs.items);
    contact_destroy(world);
    if (out_report->clashes.count > 0) {
        qsort(out_report->clashes.items, (size_t)out_report->clashes.count, sizeof(clash), deepest_first);
    }
    if (out_report->too_close.count > 0) {
        qsort(out_report->too_close.items, (size_t)out_report->too_close.count, sizeof(contact_gap),
              narrowest_first);
    }
    return going;
}

void clash_report_free(clash_report *report)
{
    free(report->clashes.items);
    free(report->too_close.items);
    *report = (clash_report){0};
}
