// The distance between two triangles.

#include "base/ray.h"
#include "proximity/fcl_bridge.h"
#include "proximity/traversal.h"

// This share of a slab's thickness must be empty. The rest is left for rounding.
#define EMPTY_SHARE 0.9999

enum {
    MENDING_ROUNDS = 4
};

// Points are the nearest only if nothing of either triangle lies in the slab between them.
static bool are_nearest(const triangle *a, const triangle *b, const vec3d nearest[2])
{
    vec3d direction = vec_sub(nearest[1], nearest[0]);
    return -triangle_highest(b, vec_negate(direction)) - triangle_highest(a, direction) >=
           EMPTY_SHARE * vec_dot(direction, direction);
}

static void try_from(const triangle *const facets[2], int side, vec3d start, vec3d nearest[2])
{
    vec3d ends[2];
    ends[side] = start;
    ends[1 - side] = triangle_nearest(facets[1 - side], start);
    if (vec_distance(ends[0], ends[1]) < vec_distance(nearest[0], nearest[1])) {
        nearest[0] = ends[0];
        nearest[1] = ends[1];
    }
}

// FCL stops too soon at some parallel sides, which CAD parts are full of.
double triangle_distance(const triangle *a, const triangle *b, vec3d out_nearest[2])
{
    double distance = fcl_triangle_distance(a, b, out_nearest);
    if (!(distance > 0) || are_nearest(a, b, out_nearest)) {
        return distance;
    }
    const triangle *const facets[2] = {a, b};
    for (int i = 0; i < 6; i++) {
        try_from(facets, i / 3, facets[i / 3]->corners[i % 3], out_nearest);
    }
    for (int i = 0; i < MENDING_ROUNDS; i++) {
        try_from(facets, i % 2, out_nearest[i % 2], out_nearest);
    }
    return vec_distance(out_nearest[0], out_nearest[1]);
}

static bool side_pierces(const triangle *facet, const triangle *target, vec3d *out_point)
{
    for (int i = 0; i < 3; i++) {
        ray side = {facet->corners[i], vec_sub(facet->corners[(i + 1) % 3], facet->corners[i])};
        double share = ray_to_triangle(side, target->corners[0], target->corners[1], target->corners[2]);
        if (share <= 1) {
            *out_point = ray_at(side, share);
            return true;
        }
    }
    return false;
}

bool triangles_cross_at(const triangle *a, const triangle *b, vec3d *out_point)
{
    return side_pierces(a, b, out_point) || side_pierces(b, a, out_point);
}
