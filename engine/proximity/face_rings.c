// Faces that turn in each other, as a shaft and its bore do, are a tree's worst case: every facet advances a
// little, and lies near another. The rings that hold two such faces settle it at once.

#include "proximity/traversal.h"

// Rings are compared only if their axes agree to this sine.
#define MOST_TILT 0.05

enum {
    // A fillet takes its axis from a cylinder or cone that is at most this many faces away.
    FARTHEST_NEIGHBOUR = 2,

    RING_WORK = 6
};

static const cm_surface_def *surface_of(const collision_mesh *collider, const mesh_face *face)
{
    return face->surface >= 0 ? &collider->shape->surfaces.items[face->surface] : NULL;
}

static void share_axes(collision_mesh *collider, const int *welds)
{
    const mesh *surface = &collider->shape->mesh;
    int *owners = NEW(int, surface->vertices.count); // by welded vertex: a face with an axis, plus one
    for (int round = 0; round < 2 * FARTHEST_NEIGHBOUR; round++) {
        bool gives = round % 2 == 0;
        for (int index = 0; index < surface->faces.count; index++) {
            const mesh_face *face = &surface->faces.items[index];
            face_ring *ring = &collider->rings[index];
            const cm_surface_def *own = surface_of(collider, face);
            if (gives != (ring->axis != NULL) || (own && own->type == CM_PLANE)) {
                continue;
            }
            for (int i = face->first_vertex; i < face->first_vertex + face->vertex_count; i++) {
                if (gives) {
                    owners[welds[i]] = index + 1;
                } else if (owners[welds[i]] > 0) {
                    ring->axis = collider->rings[owners[welds[i]] - 1].axis;
                    break;
                }
            }
        }
    }
    free(owners);
}

static void add_triangle(face_ring *ring, triangle section)
{
    vec3d axis = ring->axis->axis;
    for (int k = 0; k < 3; k++) {
        vec3d offset = vec_sub(section.corners[k], ring->axis->origin);
        section.corners[k] = vec_across(offset, axis);
        ring->low = lesser(ring->low, vec_dot(offset, axis));
        ring->high = greater(ring->high, vec_dot(offset, axis));
        ring->outer_radius = greater(ring->outer_radius, vec_length(section.corners[k]));
    }
    int sides_to_the_left = 0;
    for (int k = 0; k < 3; k++) {
        vec3d from = section.corners[k];
        vec3d to = section.corners[(k + 1) % 3];
        ring->inner_radius =
            lesser(ring->inner_radius, vec_length(nearest_on_segment(from, to, vec(0, 0, 0))));
        sides_to_the_left += vec_dot(vec_cross(from, to), axis) > 0;
    }
    if (sides_to_the_left % 3 == 0 && !ring->is_cylinder) {
        ring->inner_radius = 0; // the axis passes through it
    }
}

void face_rings_measure(collision_mesh *collider, const int *welds)
{
    const mesh *surface = &collider->shape->mesh;
    for (int index = 0; index < surface->faces.count; index++) {
        const cm_surface_def *own = surface_of(collider, &surface->faces.items[index]);
        bool has_axis = own && (own->type == CM_CYLINDER || own->type == CM_CONE);
        collider->rings[index] = (face_ring){has_axis ? own : NULL,          INFINITY, 0, INFINITY, -INFINITY,
                                             own && own->type == CM_CYLINDER};
    }
    share_axes(collider, welds);
    for (int index = 0; index < surface->faces.count; index++) {
        const mesh_face *face = &surface->faces.items[index];
        for (int i = 0; i < face->triangle_count && collider->rings[index].axis; i++) {
            add_triangle(&collider->rings[index],
                         collision_mesh_triangle(collider, face->first_triangle + i));
        }
    }
}

// A cylinder is drawn in at least half as far as it is asked to be, even at a knife edge.
static face_ring inset_ring(face_ring ring, double inset)
{
    double reach = LONGEST_INSET * inset;
    bool is_bore = ring.is_cylinder && ring.axis->hollow;
    bool is_shaft = ring.is_cylinder && !ring.axis->hollow;
    ring.inner_radius += is_bore ? inset / 2 : -reach;
    ring.outer_radius += is_shaft ? -inset / 2 : reach;
    ring.low -= reach;
    ring.high += reach;
    return ring;
}

// Widens a ring about the second face's axis to hold the first face's ring in one pose.
static bool enclose(face_ring *hull, const face_ring *ring, const affine *pose)
{
    vec3d axis = hull->axis->axis;
    double tilt = vec_length(vec_cross(mat_apply(&pose->turn, ring->axis->axis), axis));
    for (int end = 0; end < 2; end++) {
        vec3d centre = vec_add_scaled(ring->axis->origin, ring->axis->axis, end ? ring->high : ring->low);
        vec3d offset = vec_sub(affine_apply(pose, centre), hull->axis->origin);
        double eccentricity = vec_length(vec_across(offset, axis));
        hull->inner_radius =
            lesser(hull->inner_radius, ring->inner_radius * (1 - tilt * tilt) - eccentricity);
        hull->outer_radius = greater(hull->outer_radius, ring->outer_radius + eccentricity);
        hull->low = lesser(hull->low, vec_dot(offset, axis) - tilt * ring->outer_radius);
        hull->high = greater(hull->high, vec_dot(offset, axis) + tilt * ring->outer_radius);
    }
    return tilt < MOST_TILT;
}

// The first face's axis strays from the straight line between its poses by no more than the chord error.
bool face_rings_stay_apart(const traversal *search, const int faces[2], double inset)
{
    const face_ring *rings[2] = {&search->pair.meshes[0]->rings[faces[0]],
                                 &search->pair.meshes[1]->rings[faces[1]]};
    if (!rings[0]->axis || !rings[1]->axis) {
        return false;
    }
    *search->work += RING_WORK;
    face_ring moving = inset_ring(*rings[0], inset);
    face_ring still = inset_ring(*rings[1], inset);
    face_ring hull = {still.axis, INFINITY, 0, INFINITY, -INFINITY, false};
    if (!enclose(&hull, &moving, &search->start) ||
        (search->sweeps && !enclose(&hull, &moving, &search->end))) {
        return false;
    }
    double radial = greater(still.inner_radius - hull.outer_radius, hull.inner_radius - still.outer_radius);
    double axial = greater(still.low - hull.high, hull.low - still.high);
    return greater(radial, axial) > search->range + 2 * search->chord_error;
}
