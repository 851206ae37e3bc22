// The distance between two triangles.
#include "contact/core.h"

enum {
    MENDING_ROUNDS = 4
};

// Points are the nearest only if nothing of either triangle lies in the slab between them.
static bool are_nearest(const triangle *a, const triangle *b, const vec3d nearest[2])
{
    vec3d way = vec_sub(nearest[1], nearest[0]);
    return -triangle_highest(b, vec_negate(way)) - triangle_highest(a, way) >= 0.9999 * vec_dot(way, way);
}

static void try_from(const triangle *const flats[2], int side, vec3d start, vec3d nearest[2])
{
    vec3d ends[2];
    ends[side] = start;
    ends[1 - side] = triangle_nearest(flats[1 - side], start);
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
    const triangle *const flats[2] = {a, b};
    for (int i = 0; i < 6; i++) {
        try_from(flats, i / 3, flats[i / 3]->corners[i % 3], out_nearest);
    }
    for (int i = 0; i < MENDING_ROUNDS; i++) {
        try_from(flats, i % 2, out_nearest[i % 2], out_nearest);
    }
    return vec_distance(out_nearest[0], out_nearest[1]);
}
