// Stay-out zones, and the signed distance from a point to each.
#include "design/route/route.h"

#include <stdlib.h>

// A point that is this near to a mesh has no direction from it.
#define ON_THE_SURFACE 1e-7

// An end is followed out of a zone in steps of at least this length, for at most this many diameters.
#define EXIT_STEP 0.5
#define LONGEST_EXIT 10

// The tree is built on first use, since a route comes near few of a scene's parts.
static double mesh_distance(route_mesh *surface, vec3d point, vec3d *out_gradient)
{
    if (surface->tree.nodes.count == 0) {
        triangle_tree_build(&surface->tree);
    }
    triangle_hit hit = triangle_tree_nearest(&surface->tree, point, INFINITY);
    bool is_inside = surface->closed && hit.facing < 0 &&
                     box_overlaps(surface->tree.nodes.items[0].box, box_make(point, point));
    double sign = is_inside ? -1 : 1;
    *out_gradient = hit.normal;
    if (hit.distance > ON_THE_SURFACE) {
        *out_gradient = vec_scale(vec_sub(point, hit.point), sign / hit.distance);
    }
    return sign * hit.distance;
}

static double line_distance(const point_list *line, vec3d point, vec3d *out_gradient)
{
    vec3d least = vec_sub(point, line->items[0]);
    for (int i = 1; i < line->count; i++) {
        vec3d away = vec_sub(point, segment_nearest(line->items[i - 1], line->items[i], point));
        if (vec_dot(away, away) < vec_dot(least, least)) {
            least = away;
        }
    }
    *out_gradient = vec_unit(least);
    return vec_length(least);
}

// Outside the box, this is the distance to its nearest point. Inside, it is the negated distance to its
// nearest face.
static double solid_box_distance(box3d box, vec3d point, vec3d *out_gradient)
{
    vec3d away = vec_sub(point, vec_min(vec_max(point, box.min), box.max));
    double distance = vec_length(away);
    if (distance > 0) {
        *out_gradient = vec_scale(away, 1 / distance);
        return distance;
    }
    distance = -INFINITY;
    for (int face = 0; face < 6; face++) {
        bool is_low_face = face >= 3;
        vec3d offset = is_low_face ? vec_sub(box.min, point) : vec_sub(point, box.max);
        double beyond = vec_at(offset, face % 3);
        if (beyond > distance) {
            distance = beyond;
            away = vec_negate_if(vec_axis(face % 3), is_low_face);
        }
    }
    *out_gradient = away;
    return distance;
}

double route_zone_distance(const route_zone *zone, vec3d point, vec3d *out_gradient)
{
    if (zone->mesh) {
        return mesh_distance(zone->mesh, point, out_gradient) - zone->thickness;
    }
    if (zone->line.count > 0) {
        return line_distance(&zone->line, point, out_gradient) - zone->thickness;
    }
    return solid_box_distance(zone->box, point, out_gradient) - zone->thickness;
}

route_zone *route_avoid_box(route_spec *spec, const char *name, box3d box, route_limit clearance)
{
    PUSH(spec->zones, (route_zone){.name = text_copy(name),
                                   .box = box,
                                   .clearance = clearance,
                                   .stretch = {ROUTE_AT_END, ROUTE_AT_END}});
    return &LAST(spec->zones);
}

route_zone *route_avoid_line(route_spec *spec, const char *name, point_list owned_line, double radius,
                             route_limit clearance)
{
    box3d box = box_empty();
    for (int i = 0; i < owned_line.count; i++) {
        box = box_with_point(box, owned_line.items[i]);
    }
    route_zone *zone = route_avoid_box(spec, name, box_grown(box, radius), clearance);
    zone->line = owned_line;
    zone->thickness = radius;
    return zone;
}

route_zone *route_avoid_mesh(route_spec *spec, const char *name, triangle_list owned_facets, bool closed,
                             route_limit clearance)
{
    route_zone *zone =
        route_avoid_box(spec, name, triangles_box(owned_facets.items, owned_facets.count), clearance);
    zone->mesh = NEW(route_mesh, 1);
    *zone->mesh = (route_mesh){.tree = {.triangles = owned_facets}, .closed = closed};
    return zone;
}

route_zone *route_avoid_part(route_spec *spec, const cad_assembly *assembly, int part, pose3d pose,
                             route_limit clearance)
{
    const mesh *part_mesh = &part_shape(assembly, part)->mesh;
    triangle_list facets = {0};
    bool closed = true;
    double roughness = 0;
    for (int i = 0; i < part_mesh->triangles.count; i++) {
        PUSH(facets, (triangle){{pose_apply(pose, mesh_corner(part_mesh, i, 0)),
                                 pose_apply(pose, mesh_corner(part_mesh, i, 1)),
                                 pose_apply(pose, mesh_corner(part_mesh, i, 2))}});
    }
    for (int i = 0; i < part_mesh->faces.count; i++) {
        closed = closed && part_mesh->faces.items[i].encloses;
        roughness = greater(roughness, part_mesh->faces.items[i].error);
    }
    route_zone *zone = route_avoid_mesh(spec, part_label(assembly, part), facets, closed, clearance);
    zone->thickness = roughness;
    zone->box = box_grown(zone->box, roughness);
    zone->may_hold_ends = true;
    return zone;
}

// How far a tube goes to get clear of what it starts in or on; zero if it starts clear, or only gets deeper.
static double exit_length(const route_spec *spec, const route_zone *zone, vec3d start, vec3d outward)
{

    double clear_distance = spec->diameter / 2 + zone->clearance.hard + EXIT_STEP;
    if (!zone->may_hold_ends || box_distance(zone->box, box_make(start, start)) >= clear_distance) {
        return 0;
    }
    vec3d gradient;
    double first = route_zone_distance(zone, start, &gradient);
    for (double travel = 0, distance = first;
         travel < LONGEST_EXIT * spec->diameter + clear_distance && distance > first - EXIT_STEP;) {
        if (distance >= clear_distance) {
            return travel;
        }
        travel += greater(clear_distance - distance, EXIT_STEP);
        distance = route_zone_distance(zone, vec_add_scaled(start, outward, travel), &gradient);
    }
    return 0;
}

void route_spare_ends(route_spec *spec)
{
    for (int i = 0; i < spec->zones.count; i++) {
        route_zone *zone = &spec->zones.items[i];
        for (int end = 0; end < 2; end++) {
            vec3d outward = vec_negate_if(spec->ends[end].direction, end == 1);
            zone->spared_lengths[end] = exit_length(spec, zone, spec->ends[end].point, outward);
        }
    }
}

void route_zone_free(route_zone *zone)
{
    if (zone->mesh) {
        triangle_tree_free(&zone->mesh->tree);
    }
    free(zone->mesh);
    free(zone->line.items);
    free(zone->name);
}
