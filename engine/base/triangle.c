#include "base/triangle.h"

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

void triangle_spread_points(const triangle *flat, double spacing, point_list *points)
{
    int side = triangle_longest_side(flat);
    vec3d apex = flat->corners[(side + 2) % 3];
    int rows = (int)ceil(
        vec_distance(apex, nearest_on_segment(flat->corners[side], flat->corners[(side + 1) % 3], apex)) /
        spacing);
    for (int row = 0; row < rows; row++) {
        vec3d from = vec_lerp(flat->corners[side], apex, (double)row / rows);
        vec3d to = vec_lerp(flat->corners[(side + 1) % 3], apex, (double)row / rows);
        int steps = (int)ceil(vec_distance(from, to) / spacing);
        for (int i = 0; i <= steps && steps > 0; i++) {
            PUSH(*points, vec_lerp(from, to, (double)i / steps));
        }
    }
}
