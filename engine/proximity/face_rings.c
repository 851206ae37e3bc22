// Faces that turn in each other, as a shaft and its bore do, are a tree's worst case: every facet advances a
// little, and lies near another. The rings that hold two such faces settle it at once.

#include "proximity/traversal.h"

// Rings are compared only if their axes agree to this sine.
#define MOST_TILT 0.05

// The rates hold for insets up to this.
#define RATED_INSET (12 * LINEAR_SLOP)

// A plane takes an axis that agrees with its normal to this cosine.
#define SQUARE_TO_AXIS 0.9999

enum {
    // A fillet takes its axis from a cylinder or cone that is at most this many faces away.
    FARTHEST_NEIGHBOUR = 2,

    RING_WORK = 6
};

static const cm_surface_def *surface_of(const collision_mesh *collider, const mesh_face *face)
{
    return face->surface >= 0 ? &collider->shape->surfaces.items[face->surface] : NULL;
}

static bool suits_face(const collision_mesh *collider, const mesh_face *face, const cm_surface_def *axis)
{
    const cm_surface_def *own_surface = surface_of(collider, face);
    return !own_surface || own_surface->type != CM_PLANE ||
           fabs(vec_dot(own_surface->axis, axis->axis)) > SQUARE_TO_AXIS;
}

// `owners` gives each welded vertex a face that has an axis, plus one.
static void take_axis(collision_mesh *collider, int index, const int *welds, const int *owners)
{
    const mesh_face *face = &collider->shape->mesh.faces.items[index];
    face_ring *ring = &collider->rings[index];
    for (int i = face->first_vertex; i < face->first_vertex + face->vertex_count && !ring->axis; i++) {
        int owner = owners[welds[i]] - 1;
        if (owner >= 0 && suits_face(collider, face, collider->rings[owner].axis)) {
            ring->axis = collider->rings[owner].axis;
        }
    }
}

static void share_axes(collision_mesh *collider, const int *welds)
{
    const mesh *surface = &collider->shape->mesh;
    int *owners = NEW(int, surface->vertices.count);
    for (int round = 0; round < FARTHEST_NEIGHBOUR; round++) {
        for (int index = 0; index < surface->faces.count; index++) {
            const mesh_face *face = &surface->faces.items[index];
            for (int i = 0; i < face->vertex_count && collider->rings[index].axis; i++) {
                owners[welds[face->first_vertex + i]] = index + 1;
            }
        }
        for (int index = 0; index < surface->faces.count; index++) {
            take_axis(collider, index, welds, owners);
        }
    }
    free(owners);
}

static ring_bounds bounds_empty(void)
{
    return (ring_bounds){INFINITY, -INFINITY, INFINITY, -INFINITY};
}

// Of a triangle that lies in a plane through the origin, square to the axis.
static vec3d nearest_to_axis(const triangle *section, vec3d axis)
{
    vec3d nearest = section->corners[0];
    int sides_to_the_left = 0;
    int sides_to_the_right = 0;
    for (int k = 0; k < 3; k++) {
        vec3d from = section->corners[k];
        vec3d to = section->corners[(k + 1) % 3];
        vec3d candidate = segment_nearest(from, to, vec(0, 0, 0));
        if (vec_dot(candidate, candidate) < vec_dot(nearest, nearest)) {
            nearest = candidate;
        }
        double turn = vec_dot(vec_cross(from, to), axis);
        sides_to_the_left += turn > 0;
        sides_to_the_right += turn < 0;
    }
    bool surrounds_axis = sides_to_the_left == 3 || sides_to_the_right == 3;
    return surrounds_axis ? vec(0, 0, 0) : nearest;
}

// A corner's distance from the axis is convex in the inset, so it stays under its chord. The whole triangle
// stays beyond a plane that moves with its slowest corner.
static void add_triangle(face_ring *ring, const collision_mesh *collider, int index)
{
    const int *corners = collider->shape->mesh.triangles.items[index].corners;
    vec3d axis = ring->axis->axis;
    ring_bounds *bounds = &ring->bounds;
    ring_bounds *rates = &ring->rates;
    triangle section;
    vec3d insets[3];
    for (int k = 0; k < 3; k++) {
        vec3d offset = vec_sub(collider->points[corners[k]], ring->axis->origin);
        insets[k] = lanes_to_vec(collider->insets[corners[k]]);
        section.corners[k] = vec_across(offset, axis);
        double radius = vec_length(section.corners[k]);
        double inset_radius = vec_length(vec_across(vec_add_scaled(offset, insets[k], RATED_INSET), axis));
        bounds->outer_radius = greater(bounds->outer_radius, radius);
        bounds->low = lesser(bounds->low, vec_dot(offset, axis));
        bounds->high = greater(bounds->high, vec_dot(offset, axis));
        rates->outer_radius = greater(rates->outer_radius, (inset_radius - radius) / RATED_INSET);
        rates->low = lesser(rates->low, vec_dot(insets[k], axis));
        rates->high = greater(rates->high, vec_dot(insets[k], axis));
    }
    vec3d nearest = nearest_to_axis(&section, axis);
    bounds->inner_radius = lesser(bounds->inner_radius, vec_length(nearest));
    vec3d outward = vec_unit(nearest);
    for (int k = 0; k < 3; k++) {
        rates->inner_radius = lesser(rates->inner_radius, vec_dot(insets[k], outward));
    }
}

void face_rings_measure(collision_mesh *collider, const int *welds)
{
    const mesh *surface = &collider->shape->mesh;
    for (int index = 0; index < surface->faces.count; index++) {
        const cm_surface_def *own_surface = surface_of(collider, &surface->faces.items[index]);
        bool has_axis = own_surface && (own_surface->type == CM_CYLINDER || own_surface->type == CM_CONE);
        collider->rings[index] = (face_ring){has_axis ? own_surface : NULL, bounds_empty(), bounds_empty()};
    }
    share_axes(collider, welds);
    for (int index = 0; index < surface->faces.count; index++) {
        const mesh_face *face = &surface->faces.items[index];
        for (int i = 0; i < face->triangle_count && collider->rings[index].axis; i++) {
            add_triangle(&collider->rings[index], collider, face->first_triangle + i);
        }
    }
}

static ring_bounds inset_bounds(const face_ring *ring, double inset)
{
    return (ring_bounds){ring->bounds.inner_radius + inset * ring->rates.inner_radius,
                         ring->bounds.outer_radius + inset * ring->rates.outer_radius,
                         ring->bounds.low + inset * ring->rates.low,
                         ring->bounds.high + inset * ring->rates.high};
}

// Widens a hull about the second face's axis to hold the first face's ring in one pose. Returns false if the
// axes are far from parallel.
static bool enclose(ring_bounds *hull, const face_ring *const rings[2], ring_bounds moving_bounds,
                    const affine *pose)
{
    const cm_surface_def *own_surface = rings[0]->axis;
    const cm_surface_def *other = rings[1]->axis;
    vec3d origin = vec_sub(affine_apply(pose, own_surface->origin), other->origin);
    vec3d axis = mat_apply(&pose->turn, own_surface->axis);
    double tilt = vec_length(vec_cross(axis, other->axis));
    for (int end = 0; end < 2; end++) {
        vec3d centre = vec_add_scaled(origin, axis, end ? moving_bounds.high : moving_bounds.low);
        double eccentricity = vec_length(vec_across(centre, other->axis));
        double height = vec_dot(centre, other->axis);
        hull->inner_radius =
            lesser(hull->inner_radius, moving_bounds.inner_radius * (1 - tilt * tilt) - eccentricity);
        hull->outer_radius = greater(hull->outer_radius, moving_bounds.outer_radius + eccentricity);
        hull->low = lesser(hull->low, height - tilt * moving_bounds.outer_radius);
        hull->high = greater(hull->high, height + tilt * moving_bounds.outer_radius);
    }
    return tilt < MOST_TILT;
}

// The first face's axis strays from the straight line between its poses by no more than the chord error.
bool face_rings_stay_apart(const traversal *search, const int faces[2], double inset)
{
    const face_ring *const rings[2] = {&search->pair.meshes[0]->rings[faces[0]],
                                       &search->pair.meshes[1]->rings[faces[1]]};
    if (!rings[0]->axis || !rings[1]->axis || inset > RATED_INSET) {
        return false;
    }
    *search->work += RING_WORK;
    ring_bounds moving_bounds = inset_bounds(rings[0], inset);
    ring_bounds still_bounds = inset_bounds(rings[1], inset);
    ring_bounds hull = bounds_empty();
    if (!enclose(&hull, rings, moving_bounds, &search->start)) {
        return false;
    }
    if (search->sweeps) {
        affine end = affine_blend(&search->start, &search->end, search->time_limit);
        if (!enclose(&hull, rings, moving_bounds, &end)) {
            return false;
        }
    }
    double radial =
        greater(still_bounds.inner_radius - hull.outer_radius, hull.inner_radius - still_bounds.outer_radius);
    double axial = greater(still_bounds.low - hull.high, hull.low - still_bounds.high);
    return greater(radial, axial) > search->range + 2 * search->chord_error;
}
