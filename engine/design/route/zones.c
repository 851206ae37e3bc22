// Stay-out zones, and the signed distance from a point to each.
#include "design/route/route.h"

#include <stdlib.h>

enum {
    LEAF_FACETS = 4
};

// Facets this near to equally close share the edge or corner that is nearest.
#define SAME_DISTANCE 1e-7

typedef struct facet_branch {
    box3d box;
    int first, count; // of its facets
    int second;       // child, or zero in a leaf; the first child comes next
} facet_branch;

struct route_facet_tree {
    triangle_list facets;
    ARRAY(facet_branch) branches;
    bool closed;
};

static box3d box_of_facets(const triangle *facets, int count)
{
    box3d box = box_empty();
    for (int i = 0; i < 3 * count; i++) {
        box = box_with_point(box, facets[i / 3].corners[i % 3]);
    }
    return box;
}

// Moves to the front those whose centres lie below the mean, along the axis on which the centres spread most.
static int split_facets(triangle *facets, int count)
{
    box3d spread = box_empty();
    vec3d mean = vec(0, 0, 0);
    for (int i = 0; i < count; i++) {
        spread = box_with_point(spread, triangle_centre(&facets[i]));
        mean = vec_add_scaled(mean, triangle_centre(&facets[i]), 1.0 / count);
    }
    int axis = vec_largest_axis(box_size(spread));
    int below = 0;
    for (int i = 0; i < count; i++) {
        triangle facet = facets[i];
        if (vec_at(triangle_centre(&facet), axis) < vec_at(mean, axis)) {
            facets[i] = facets[below];
            facets[below++] = facet;
        }
    }
    return below == 0 || below == count ? count / 2 : below;
}

static int grow_branch(route_facet_tree *tree, int first, int count)
{
    int branch = PUSH(tree->branches,
                      (facet_branch){box_of_facets(tree->facets.items + first, count), first, count, 0});
    if (count > LEAF_FACETS) {
        int below = split_facets(tree->facets.items + first, count);
        grow_branch(tree, first, below);
        int second = grow_branch(tree, first + below, count - below);
        tree->branches.items[branch].second = second;
    }
    return branch;
}

typedef struct facet_hit {
    double distance;
    double side; // how squarely the facet faces the point: at an edge, the squarest knows inside from outside
    vec3d away, normal;
} facet_hit;

static void try_facet(const triangle *facet, vec3d point, facet_hit *hit)
{
    vec3d away = vec_sub(point, triangle_nearest(facet, point));
    double distance = vec_length(away);
    if (distance < hit->distance + SAME_DISTANCE) {
        vec3d normal = triangle_normal(facet);
        double side = vec_dot(normal, vec_unit(away));
        if (distance < hit->distance - SAME_DISTANCE || fabs(side) > fabs(hit->side)) {
            *hit = (facet_hit){distance, side, away, normal};
        }
    }
}

static double squared_gap(const box3d *box, vec3d point)
{
    vec3d gap = vec_sub(point, vec_min(vec_max(point, box->min), box->max));
    return vec_dot(gap, gap);
}

// Branch and bound in the bounding volume hierarchy, nearer child first.
static void search_branch(const route_facet_tree *tree, int index, vec3d point, facet_hit *hit)
{
    const facet_branch *branches = tree->branches.items;
    if (!branches[index].second) {
        for (int i = 0; i < branches[index].count; i++) {
            try_facet(&tree->facets.items[branches[index].first + i], point, hit);
        }
        return;
    }
    int children[2] = {index + 1, branches[index].second};
    double gaps[2] = {squared_gap(&branches[children[0]].box, point),
                      squared_gap(&branches[children[1]].box, point)};
    int nearer = gaps[1] < gaps[0];
    for (int turn = 0; turn < 2; turn++) {
        double reach = hit->distance + SAME_DISTANCE;
        if (gaps[nearer != turn] < reach * reach) {
            search_branch(tree, children[nearer != turn], point, hit);
        }
    }
}

static double mesh_distance(route_facet_tree *tree, vec3d point, vec3d *out_gradient)
{
    if (tree->branches.count == 0) {
        grow_branch(tree, 0, tree->facets.count);
    }
    facet_hit hit = {.distance = INFINITY};
    search_branch(tree, 0, point, &hit);
    bool is_inside = tree->closed && hit.side < 0 && squared_gap(&tree->branches.items[0].box, point) == 0;
    double sign = is_inside ? -1 : 1;
    *out_gradient = hit.distance > SAME_DISTANCE ? vec_scale(hit.away, sign / hit.distance) : hit.normal;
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
        double beyond = vec_at(face < 3 ? vec_sub(point, box.max) : vec_sub(box.min, point), face % 3);
        if (beyond > distance) {
            distance = beyond;
            away = vec_scale(vec_axis(face % 3), face < 3 ? 1 : -1);
        }
    }
    *out_gradient = away;
    return distance;
}

double route_zone_distance(const route_zone *zone, vec3d point, vec3d *out_gradient)
{
    if (zone->tree) {
        return mesh_distance(zone->tree, point, out_gradient) - zone->thickness;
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
        route_avoid_box(spec, name, box_of_facets(owned_facets.items, owned_facets.count), clearance);
    zone->tree = NEW(route_facet_tree, 1);
    *zone->tree = (route_facet_tree){.facets = owned_facets, .closed = closed};
    return zone;
}

route_zone *route_avoid_part(route_spec *spec, const cad_assembly *assembly, int part, pose3d pose,
                             route_limit clearance)
{
    const mesh *skin = &part_shape(assembly, part)->mesh;
    triangle_list facets = {0};
    bool closed = true;
    double roughness = 0;
    for (int i = 0; i < skin->triangles.count; i++) {
        PUSH(facets,
             (triangle){{pose_apply(pose, mesh_corner(skin, i, 0)), pose_apply(pose, mesh_corner(skin, i, 1)),
                         pose_apply(pose, mesh_corner(skin, i, 2))}});
    }
    for (int i = 0; i < skin->faces.count; i++) {
        closed &= skin->faces.items[i].encloses;
        roughness = greater(roughness, skin->faces.items[i].error);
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
    const double slack = 0.5;
    double clear_distance = spec->diameter / 2 + zone->clearance.hard + slack;
    if (!zone->may_hold_ends || squared_gap(&zone->box, start) >= clear_distance * clear_distance) {
        return 0;
    }
    vec3d gradient;
    double first = route_zone_distance(zone, start, &gradient);
    for (double travel = 0, distance = first;
         travel < 10 * spec->diameter + clear_distance && distance > first - slack;) {
        if (distance >= clear_distance) {
            return travel;
        }
        travel += greater(clear_distance - distance, slack);
        distance = route_zone_distance(zone, vec_add_scaled(start, outward, travel), &gradient);
    }
    return 0;
}

void route_spare_ends(route_spec *spec)
{
    for (int i = 0; i < 2 * spec->zones.count; i++) {
        route_zone *zone = &spec->zones.items[i / 2];
        const route_end *end = &spec->ends[i % 2];
        zone->spared[i % 2] = exit_length(spec, zone, end->point, vec_scale(end->direction, i % 2 ? -1 : 1));
    }
}

void route_zone_free(route_zone *zone)
{
    if (zone->tree) {
        free(zone->tree->facets.items);
        free(zone->tree->branches.items);
    }
    free(zone->tree);
    free(zone->line.items);
    free(zone->name);
}
