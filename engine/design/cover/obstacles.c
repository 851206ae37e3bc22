// Distances to obstacles: closed forms for the primitives, and a bounding volume hierarchy for each mesh.

#include "design/cover/obstacles.h"

enum {
    MOST_ACROSS = 12
};

// A point that is this near to a centre or an axis has no direction from it.
#define ON_THE_AXIS 1e-9

cover_obstacle cover_obstacle_of_mesh(const char *name, triangle_list owned_facets)
{
    cover_obstacle obstacle = {.name = text_copy(name), .shape = COVER_MESH, .encloses = true};
    obstacle.tree.triangles = owned_facets;
    triangle_tree_build(&obstacle.tree);
    obstacle.box = obstacle.tree.nodes.items[0].box;
    return obstacle;
}

cover_obstacle cover_obstacle_of_part(const cad_assembly *assembly, int part, pose3d pose)
{
    const mesh *part_mesh = &part_shape(assembly, part)->mesh;
    triangle_list facets = {0};
    for (int k = 0; k < part_mesh->triangles.count; k++) {
        triangle facet;
        for (int corner = 0; corner < 3; corner++) {
            facet.corners[corner] = pose_apply(pose, mesh_corner(part_mesh, k, corner));
        }
        PUSH(facets, facet);
    }
    cover_obstacle obstacle = cover_obstacle_of_mesh(part_label(assembly, part), facets);
    for (int face = 0; face < part_mesh->faces.count; face++) {
        obstacle.mesh_error = greater(obstacle.mesh_error, part_mesh->faces.items[face].error);
        obstacle.encloses = obstacle.encloses && part_mesh->faces.items[face].encloses;
    }
    return obstacle;
}

void cover_obstacle_free(cover_obstacle *obstacle)
{
    free(obstacle->name);
    triangle_tree_free(&obstacle->tree);
}

// A box or a cylinder is the intersection of slabs whose outward `normals` are perpendicular to each other.
static cover_gap gap_to_slabs(vec3d point, const vec3d *normals, const double *beyond, int count)
{
    vec3d outside = vec(0, 0, 0);
    int shallowest = 0;
    for (int k = 0; k < count; k++) {
        outside = vec_add_scaled(outside, normals[k], greater(beyond[k], 0));
        if (beyond[k] > beyond[shallowest]) {
            shallowest = k;
        }
    }
    cover_gap gap = {.distance = beyond[shallowest], .away = normals[shallowest]};
    if (gap.distance > 0) {
        gap = (cover_gap){.distance = vec_length(outside), .away = vec_unit(outside)};
    }
    gap.nearest = vec_add_scaled(point, gap.away, -gap.distance);
    return gap;
}

// Each primitive is the intersection of slabs that are square to each other at the point: three for a box,
// two for a cylinder and one for a sphere.
static cover_gap gap_to_primitive(const cover_obstacle *obstacle, vec3d point)
{
    vec3d normals[3];
    double beyond[3];
    if (obstacle->shape == COVER_BOX) {
        for (int axis = 0; axis < 3; axis++) {
            double offset = vec_at(vec_sub(point, box_centre(obstacle->box)), axis);
            normals[axis] = vec_scale(vec_axis(axis), copysign(1, offset));
            beyond[axis] = fabs(offset) - vec_at(box_size(obstacle->box), axis) / 2;
        }
        return gap_to_slabs(point, normals, beyond, 3);
    }
    if (obstacle->shape == COVER_SPHERE) {
        vec3d offset = vec_sub(point, obstacle->from);
        normals[0] = vec_length(offset) > ON_THE_AXIS ? vec_unit(offset) : vec_axis(1);
        beyond[0] = vec_length(offset) - obstacle->radius;
        return gap_to_slabs(point, normals, beyond, 1);
    }
    vec3d axis = vec_unit(vec_sub(obstacle->to, obstacle->from));
    vec3d offset = vec_sub(point, vec_lerp(obstacle->from, obstacle->to, 0.5));
    vec3d radial = vec_across(offset, axis);
    normals[0] = vec_unit(vec_length(radial) > ON_THE_AXIS ? radial : vec_perpendicular(axis));
    beyond[0] = vec_length(radial) - obstacle->radius;
    normals[1] = vec_scale(axis, copysign(1, vec_dot(offset, axis)));
    beyond[1] = fabs(vec_dot(offset, axis)) - vec_distance(obstacle->from, obstacle->to) / 2;
    return gap_to_slabs(point, normals, beyond, 2);
}

cover_gap cover_gap_to(const cover_obstacle *obstacle, vec3d point, double range)
{
    if (obstacle->is_limit) {
        cover_gap gap = gap_to_primitive(obstacle, point);
        return (cover_gap){-gap.distance, gap.nearest, vec_negate(gap.away)};
    }
    if (obstacle->shape != COVER_MESH) {
        return gap_to_primitive(obstacle, point);
    }
    triangle_hit hit = triangle_tree_nearest(&obstacle->tree, point, range);
    if (hit.distance >= range) {
        return (cover_gap){.distance = range};
    }
    return (cover_gap){hit.distance, hit.point, vec_unit(vec_sub(point, hit.point))};
}

typedef struct hull {
    const vec3d *points;
    int count;
    vec3d centre;
    double radius;
} hull;

static double lowest_along(const hull *shape, vec3d direction)
{
    double lowest = INFINITY;
    for (int k = 0; k < shape->count; k++) {
        lowest = lesser(lowest, vec_dot(shape->points[k], direction));
    }
    return lowest;
}

// A lower bound on the distance from a convex hull to the mesh, by branch and bound. Each triangle is
// separated from the hull along the line from its nearest point to the hull's centre.
static double bound_in_tree(const cover_obstacle *obstacle, int index, const hull *shape, double bound)
{
    const triangle_node *node = &obstacle->tree.nodes.items[index];
    if (bound <= 0 ||
        box_distance(node->box, box_make(shape->centre, shape->centre)) - shape->radius >= bound) {
        return bound;
    }
    if (node->second_child) {
        return bound_in_tree(obstacle, node->second_child, shape,
                             bound_in_tree(obstacle, index + 1, shape, bound));
    }
    for (int k = node->first; k < node->first + node->count; k++) {
        const triangle *facet = &obstacle->tree.triangles.items[k];
        vec3d offset = vec_sub(shape->centre, triangle_nearest(facet, shape->centre));
        if (vec_length(offset) - shape->radius < bound) {
            bound = lesser(bound,
                           lowest_along(shape, vec_unit(offset)) - triangle_highest(facet, vec_unit(offset)));
        }
    }
    return bound;
}

// A convex body lies behind the plane through its nearest point, so the hull's height over that plane is a
// bound, and its error shrinks with the square of the hull's size. A mesh is bounded a triangle at a time.
double cover_hull_bound(const cover_obstacle *obstacle, const vec3d *points, int count,
                        double sufficient_bound)
{
    hull shape = {.points = points, .count = count};
    if (obstacle->is_limit) {
        for (int k = 0; k < count; k++) {
            sufficient_bound = lesser(sufficient_bound, -gap_to_primitive(obstacle, points[k]).distance);
        }
        return sufficient_bound;
    }
    for (int k = 0; k < count; k++) {
        shape.centre = vec_add_scaled(shape.centre, points[k], 1.0 / count);
    }
    if (obstacle->shape != COVER_MESH) {
        cover_gap gap = gap_to_primitive(obstacle, shape.centre);
        return lowest_along(&shape, gap.away) - vec_dot(gap.nearest, gap.away);
    }
    for (int k = 0; k < count; k++) {
        shape.radius = greater(shape.radius, vec_distance(points[k], shape.centre));
    }
    return bound_in_tree(obstacle, 0, &shape, sufficient_bound);
}

// Uses the generalised winding number, the solid angle that the triangles fill, because a small crack in the
// mesh does not upset it.
bool cover_mesh_contains(const cover_obstacle *obstacle, vec3d point)
{
    double angle = 0;
    for (int k = 0; obstacle->encloses && k < obstacle->tree.triangles.count; k++) {
        const vec3d *corners = obstacle->tree.triangles.items[k].corners;
        vec3d a = vec_unit(vec_sub(corners[0], point));
        vec3d b = vec_unit(vec_sub(corners[1], point));
        vec3d c = vec_unit(vec_sub(corners[2], point));
        angle += 2 * atan2(vec_dot(a, vec_cross(b, c)), 1 + vec_dot(a, b) + vec_dot(b, c) + vec_dot(c, a));
    }
    return fabs(angle) > 2 * PI;
}

// They are the points nearest to a cage round the obstacle, so its corners and spikes are among them.
void cover_spread_points(const cover_obstacle *obstacle, double spacing, point_list *points)
{
    box3d cage = box_grown(obstacle->box, spacing / 2);
    vec3d size = box_size(cage);
    int steps[3];
    for (int axis = 0; axis < 3; axis++) {
        steps[axis] = (int)clamped(ceil(vec_at(size, axis) / spacing), 2, MOST_ACROSS);
    }
    for (int x = 0; x <= steps[0]; x++) {
        for (int y = 0; y <= steps[1]; y++) {
            // Away from the cage's sides, only its top and bottom have points.
            bool is_on_side = x % steps[0] == 0 || y % steps[1] == 0;
            int stride = is_on_side ? 1 : steps[2];
            for (int z = 0; z <= steps[2]; z += stride) {
                vec3d bar = vec_add(cage.min,
                                    vec(size.x * x / steps[0], size.y * y / steps[1], size.z * z / steps[2]));
                PUSH(*points, cover_gap_to(obstacle, bar, INFINITY).nearest);
            }
        }
    }
}
