// Whether two meshes overlap, and how deeply.

#include "proximity/proximity.h"

#include <assert.h>

// The search for the deepest point stops when it is this close.
#define DEPTH_SHARE 0.02
#define DEPTH_ERROR (LINEAR_SLOP / 10)

// Surfaces whose normals agree to this cosine face the same way.
#define SAME_FACING 0.99

enum {
    MOST_REFINEMENTS = 3000,
    MOST_INWARD_PROBES = 16,
    MOST_DOUBLINGS = 24,
    BURIAL_PROBES = 8
};

typedef struct patch {
    triangle facet; // in the solid's frame
    double bound;   // no point of it is deeper
    int hint;
} patch;

// The search for the deepest point of one mesh's surface inside another's solid.
typedef struct depth_search {
    const collision_mesh *surface, *solid;
    affine solid_from_surface;
    int64_t *work;
    ARRAY(patch) heap;
    penetration deepest;
    int hint;
    int inward_probes;
} depth_search;

bool proximity_is_within(const mesh_pair *pair, pose3d pose, double range, int64_t *work)
{
    affine map = affine_from(pose);
    traversal search;
    traversal_begin(&search, pair, &map, range, work);
    for (triangle_pair leaves; traversal_next(&search, &leaves);) {
        vec3d nearest[2];
        if (traversal_distance(&search, &leaves, nearest) <= range) {
            return true;
        }
    }
    return false;
}

static vec3d first_corner(const collision_mesh *collider, const mesh_face *face, double inset)
{
    return collision_mesh_inset_triangle(collider, face->first_triangle, inset).corners[0];
}

// Several faces are tried, since a shape may be in several pieces.
bool proximity_is_buried(const mesh_pair *pair, pose3d pose, int64_t *work)
{
    for (int side = 0; side < 2; side++) {
        const mesh *surface = &pair->meshes[side]->shape->mesh;
        pose3d other_from_own = pose_from_side(pose, side);
        for (int i = 0; i < surface->faces.count; i += 1 + surface->faces.count / BURIAL_PROBES) {
            if (surface->faces.items[i].triangle_count == 0) {
                continue;
            }
            vec3d point = first_corner(pair->meshes[side], &surface->faces.items[i], pair->inset);
            point_query query = {pose_apply(other_from_own, point), -1, true, 0};
            const collision_mesh *other = pair->meshes[1 - side];
            if (proximity_contains(other, query.point, work) &&
                proximity_nearest(other, query, work).distance >= pair->inset) {
                return true;
            }
        }
    }
    return false;
}

// A face that crosses nothing is wholly inside or wholly outside.
static bool mark_buried_faces(const collision_mesh *surface, const collision_mesh *solid, pose3d pose,
                              bool *faces, int64_t *work)
{
    bool found = false;
    for (int i = 0; i < surface->shape->mesh.faces.count; i++) {
        const mesh_face *face = &surface->shape->mesh.faces.items[i];
        if (!faces[i] && face->triangle_count > 0) {
            faces[i] = proximity_contains(solid, pose_apply(pose, first_corner(surface, face, 0)), work);
            found = found || faces[i];
        }
    }
    return found;
}

bool proximity_mark_overlap(const collision_mesh *const meshes[2], pose3d pose, bool *const out_faces[2],
                            int64_t *work)
{
    mesh_pair pair = {{meshes[0], meshes[1]}, OVERLAP_SKIP_BOTH, .overlapping = {out_faces[0], out_faces[1]}};
    affine map = affine_from(pose);
    traversal search;
    traversal_begin(&search, &pair, &map, BEARING_GAP, work);
    bool found = false;
    for (triangle_pair leaves; traversal_next(&search, &leaves);) {
        vec3d nearest[2];
        if (traversal_distance(&search, &leaves, nearest) <= BEARING_GAP) {
            out_faces[0][leaves.faces[0]] = true;
            out_faces[1][leaves.faces[1]] = true;
            found = true;
        }
    }
    if (!found && !proximity_is_buried(&pair, pose, work)) {
        return false;
    }
    bool first_is_buried = mark_buried_faces(meshes[0], meshes[1], pose, out_faces[0], work);
    bool second_is_buried = mark_buried_faces(meshes[1], meshes[0], pose_inverse(pose), out_faces[1], work);
    return found || first_is_buried || second_is_buried;
}

// A binary heap, with the patch that could be deepest on top.
static void heap_push(depth_search *search, patch entry)
{
    int at = PUSH(search->heap, entry);
    for (; at > 0 && search->heap.items[(at - 1) / 2].bound < entry.bound; at = (at - 1) / 2) {
        search->heap.items[at] = search->heap.items[(at - 1) / 2];
    }
    search->heap.items[at] = entry;
}

static patch heap_pop(depth_search *search)
{
    assert(search->heap.count > 0);
    patch *heap = search->heap.items;
    patch top = heap[0];
    patch last = heap[--search->heap.count];
    int at = 0;
    for (int child = 1; child < search->heap.count; at = child, child = 2 * child + 1) {
        if (child + 1 < search->heap.count && heap[child + 1].bound > heap[child].bound) {
            child++;
        }
        if (heap[child].bound <= last.bound) {
            break;
        }
        heap[at] = heap[child];
    }
    heap[at] = last;
    return top;
}

static double worth_finding(const depth_search *search)
{
    return search->deepest.depth * (1 + DEPTH_SHARE) + DEPTH_ERROR;
}

static double depth_in(const collision_mesh *solid, vec3d point, int64_t *work)
{
    if (!proximity_contains(solid, point, work)) {
        return 0;
    }
    return proximity_nearest(solid, (point_query){point, -1, true, 0}, work).distance;
}

// Where two surfaces coincide and face the same way, as those of a duplicated part do, neither is inside the
// other, but the material under them is shared.
static void probe_inward(depth_search *search, vec3d point, vec3d normal)
{
    affine surface_from_solid = affine_inverse(&search->solid_from_surface);
    double previous = 0;
    for (int doubling = 0; doubling < MOST_DOUBLINGS; doubling++) {
        vec3d inside = vec_add_scaled(point, normal, -ldexp(MESH_MARGIN, doubling));
        double own_depth = depth_in(search->surface, affine_apply(&surface_from_solid, inside), search->work);
        double depth = 2 * lesser(depth_in(search->solid, inside, search->work), own_depth);
        if (depth <= previous + DEPTH_ERROR) {
            return;
        }
        if (depth > search->deepest.depth) {
            search->deepest = (penetration){depth, inside};
        }
        previous = depth;
    }
}

// Depth changes no faster than position. Nor is it ever more than the distance to any one triangle, which is
// greatest at a corner.
static void consider_patch(depth_search *search, const triangle *facet, int hint)
{
    vec3d centre = triangle_centre(facet);
    surface_point below =
        proximity_nearest(search->solid, (point_query){centre, hint, true, 0}, search->work);
    search->hint = below.triangle;
    double depth = below.is_behind ? below.distance : -below.distance;
    if (depth > worth_finding(search)) {
        if (proximity_contains(search->solid, centre, search->work)) {
            search->deepest = (penetration){depth, centre};
        } else {
            depth = -depth;
        }
    }
    triangle nearest = collision_mesh_triangle(search->solid, below.triangle);
    if (below.distance < BEARING_GAP && search->inward_probes < MOST_INWARD_PROBES &&
        vec_dot(triangle_normal(facet), triangle_normal(&nearest)) > SAME_FACING) {
        search->inward_probes++;
        probe_inward(search, centre, triangle_normal(facet));
    }
    double radius = 0;
    double farthest = 0;
    for (int i = 0; i < 3; i++) {
        vec3d corner = facet->corners[i];
        radius = greater(radius, vec_distance(corner, centre));
        farthest = greater(farthest, vec_distance(corner, triangle_nearest(&nearest, corner)));
    }
    patch entry = {*facet, lesser(depth + radius, farthest), below.triangle};
    if (entry.bound > worth_finding(search)) {
        heap_push(search, entry);
    }
}

// Branch and bound: the patch that could be deepest is halved, until none could be much deeper than is known.
static void refine(depth_search *search)
{
    for (int i = 0; i < MOST_REFINEMENTS && search->heap.count > 0; i++) {
        patch top = heap_pop(search);
        if (top.bound <= worth_finding(search)) {
            return;
        }
        int side = triangle_longest_side(&top.facet);
        vec3d middle = vec_lerp(top.facet.corners[side], top.facet.corners[(side + 1) % 3], 0.5);
        for (int half = 0; half < 2; half++) {
            triangle piece = top.facet;
            piece.corners[(side + half) % 3] = middle;
            consider_patch(search, &piece, top.hint);
        }
    }
}

static void search_faces(depth_search *search, const bool *faces)
{
    const mesh *surface = &search->surface->shape->mesh;
    for (int index = 0; index < surface->faces.count; index++) {
        const mesh_face *face = &surface->faces.items[index];
        for (int i = 0; faces[index] && i < face->triangle_count; i++) {
            triangle facet = collision_mesh_triangle(search->surface, face->first_triangle + i);
            facet = affine_apply_to_triangle(&search->solid_from_surface, facet);
            box3d box = box_make(facet.corners[0], facet.corners[0]);
            box = box_with_point(box_with_point(box, facet.corners[1]), facet.corners[2]);
            if (box_overlaps(box, search->solid->shape->box)) {
                consider_patch(search, &facet, search->hint);
            }
        }
    }
    refine(search);
    free(search->heap.items);
}

penetration proximity_penetration(const collision_mesh *const meshes[2], pose3d pose, bool *const faces[2],
                                  int64_t *work)
{
    penetration deepest = {0, meshes[1]->centre};
    for (int side = 0; side < 2; side++) {
        if (!meshes[1 - side]->encloses) {
            continue;
        }
        depth_search search = {.surface = meshes[side],
                               .solid = meshes[1 - side],
                               .solid_from_surface = affine_from(pose_from_side(pose, side)),
                               .work = work,
                               .deepest = deepest,
                               .hint = -1};
        search_faces(&search, faces[side]);
        if (search.deepest.depth > deepest.depth) {
            deepest = search.deepest;
            if (side == 1) {
                deepest.point = pose_apply(pose, deepest.point);
            }
        }
    }
    return deepest;
}
