#include "base/triangle.h"

// A point that lies outside a side is nearest to such a side. Any other is projected onto the plane.
vec3d triangle_nearest(const triangle *facet, vec3d point)
{
    const vec3d *corners = facet->corners;
    vec3d normal = vec_cross(vec_sub(corners[1], corners[0]), vec_sub(corners[2], corners[0]));
    double area = vec_dot(normal, normal);
    vec3d nearest = corners[0];
    double least = INFINITY;
    for (int i = 0; i < 3; i++) {
        vec3d next = corners[i == 2 ? 0 : i + 1];
        if (vec_dot(vec_cross(vec_sub(next, corners[i]), vec_sub(point, corners[i])), normal) <= 0) {
            vec3d on_side = segment_nearest(corners[i], next, point);
            double square = vec_dot(vec_sub(on_side, point), vec_sub(on_side, point));
            if (square < least) {
                nearest = on_side;
                least = square;
            }
        }
    }
    if (least < INFINITY) {
        return nearest;
    }
    return vec_add_scaled(point, normal, vec_dot(vec_sub(corners[0], point), normal) / area);
}

void triangle_spread_points(const triangle *facet, double spacing, point_list *points)
{
    int side = triangle_longest_side(facet);
    vec3d apex = facet->corners[(side + 2) % 3];
    int rows = (int)ceil(
        vec_distance(apex, segment_nearest(facet->corners[side], facet->corners[(side + 1) % 3], apex)) /
        spacing);
    for (int row = 0; row < rows; row++) {
        vec3d from = vec_lerp(facet->corners[side], apex, (double)row / rows);
        vec3d to = vec_lerp(facet->corners[(side + 1) % 3], apex, (double)row / rows);
        int steps = (int)ceil(vec_distance(from, to) / spacing);
        for (int i = 0; i <= steps && steps > 0; i++) {
            PUSH(*points, vec_lerp(from, to, (double)i / steps));
        }
    }
}

// Sums the signed tetrahedra from one corner. A corner, unlike the origin, is near enough to keep precision.
double triangles_volume(const triangle_list *triangles)
{
    double volume = 0;
    for (int i = 0; i < triangles->count; i++) {
        const vec3d *corners = triangles->items[i].corners;
        volume += vec_dot(vec_sub(corners[0], triangles->items[0].corners[0]),
                          vec_cross(vec_sub(corners[1], corners[0]), vec_sub(corners[2], corners[0]))) /
                  6;
    }
    return volume;
}
