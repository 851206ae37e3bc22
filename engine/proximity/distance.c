// The distance between two shapes. It is sought between their collision meshes, by branch and bound, and then
// read from their own triangles.

#include "proximity/proximity.h"

#include <assert.h>

// A gap that could be narrower by only this much is not looked for. Between parallel faces that is all of
// them.
#define GAP_ERROR (LINEAR_SLOP / 5)

double proximity_distance_bound(const distance_search *nearest)
{
    if (!nearest->is_found) {
        return nearest->distance;
    }
    if (nearest->distance < nearest->enough) {
        return END_OF_SEARCH;
    }
    return nearest->distance * (1 - nearest->error) - GAP_ERROR;
}

static bool try_triangles(traversal *search, const triangle_pair *leaves, distance_search *nearest)
{
    vec3d points[2];
    double distance = traversal_distance(search, leaves, points);
    if (distance >= nearest->distance) {
        return false;
    }
    nearest->distance = distance;
    nearest->is_found = true;
    nearest->leaves = *leaves;
    search->range = proximity_distance_bound(nearest);
    return true;
}

bool proximity_distance(const mesh_pair *pair, pose3d pose, const triangle_pair *hint,
                        distance_search *nearest, int64_t *work, int64_t work_limit)
{
    affine map = affine_from(pose);
    traversal search;
    traversal_begin(&search, pair, &map, proximity_distance_bound(nearest), work);
    search.work_limit = work_limit;
    bool is_narrower = hint && try_triangles(&search, hint, nearest);
    for (triangle_pair leaves; search.range >= 0 && traversal_next(&search, &leaves);) {
        if (try_triangles(&search, &leaves, nearest)) {
            is_narrower = true;
        }
    }
    return is_narrower;
}

double proximity_true_distance(const mesh_pair *pair, pose3d pose, const distance_search *nearest,
                               vec3d out_points[2])
{
    assert(nearest->is_found);
    triangle facets[2];
    for (int corner = 0; corner < 3; corner++) {
        facets[0].corners[corner] = pose_apply(
            pose, mesh_corner(&pair->meshes[0]->shape->mesh, nearest->leaves.triangles[0], corner));
        facets[1].corners[corner] =
            mesh_corner(&pair->meshes[1]->shape->mesh, nearest->leaves.triangles[1], corner);
    }
    double distance = lesser(triangle_distance(&facets[0], &facets[1], out_points), nearest->distance);
    if (nearest->distance <= 2 * MESH_MARGIN + GAP_ERROR) {
        out_points[1] = out_points[0];
        return 0;
    }
    return distance;
}
