// The nearest points of triangles.
#include "contact/core.h"

enum {
    MENDING_ROUNDS = 4
};

vec3d triangle_nearest(const triangle *flat, vec3d point)
{
    const vec3d *corners = flat->corners;
    vec3d normal = vec_cross(vec_sub(corners[1], corners[0]), vec_sub(corners[2], corners[0]));
    double area = vec_dot(normal, normal);
    vec3d nearest = corners[0];
    double least = INFINITY;
    for (int i = 0; i < 3; i++) {
        vec3d next = corners[i == 2 ? 0 : i + 1];
        if (vec_dot(vec_cross(vec_sub(next, corners[i]), vec_sub(point, corners[i])), normal) <= 0) {
            vec3d on_side = nearest_on_segment(corners[i], next, point);
            double squared = vec_dot(vec_sub(on_side, point), vec_sub(on_side, point));
            nearest = squared < least ? on_side : nearest;
            least = lesser(least, squared);
        }
    }
    return least < INFINITY
               ? nearest
               : vec_add_scaled(point, normal, vec_dot(vec_sub(corners[0], point), normal) / area);
}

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
