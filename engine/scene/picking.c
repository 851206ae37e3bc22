#include "scene/picking.h"

#include "base/triangle.h"

// Boxes are grown by this, so that a ray does not miss that of a flat face.
#define BOX_ROUNDING 1e-6

static void pick_in_shape(const mesh *outer, int part, ray line, pick *best)
{
    for (int face = 0; face < outer->faces.count; face++) {
        const mesh_face *run = &outer->faces.items[face];
        bool in_reach = ray_to_box(line, box_grown(run->box, BOX_ROUNDING)) < best->distance;
        for (int i = run->first_triangle; in_reach && i < run->first_triangle + run->triangle_count; i++) {
            double distance = ray_to_triangle(line, mesh_corner(outer, i, 0), mesh_corner(outer, i, 1),
                                              mesh_corner(outer, i, 2));
            if (distance < best->distance) {
                *best = (pick){.part = part,
                               .face = face,
                               .distance = distance,
                               .normal = vec_unit(mesh_area_vector(outer, i))};
            }
        }
    }
}

pick pick_part(const cad_assembly *assembly, const pose3d *poses, const bool *skipped, ray line,
               double nearest, double farthest)
{
    ray shortened_ray = {ray_at(line, nearest), line.direction};
    pick best = {.part = -1, .distance = farthest - nearest};
    for (int part = 0; part < assembly->parts.count; part++) {
        ray local_ray = ray_into(shortened_ray, poses[part]);
        if (!skipped[part] &&
            ray_to_box(local_ray, box_grown(part_shape(assembly, part)->box, BOX_ROUNDING)) < best.distance) {
            pick_in_shape(&part_shape(assembly, part)->mesh, part, local_ray, &best);
        }
    }
    if (best.part >= 0) {
        best.distance += nearest;
        best.point = ray_at(line, best.distance);
        best.normal = quat_rotate(poses[best.part].rotation, best.normal);
        best.normal = vec_negate_if(best.normal, vec_dot(best.normal, line.direction) > 0);
    }
    return best;
}

static void pick_near_shape(const mesh *outer, int part, vec3d point, pick *best)
{
    for (int face = 0; face < outer->faces.count; face++) {
        const mesh_face *run = &outer->faces.items[face];
        bool in_reach = box_distance(run->box, box_make(point, point)) < best->distance;
        for (int i = run->first_triangle; in_reach && i < run->first_triangle + run->triangle_count; i++) {
            triangle facet = {{mesh_corner(outer, i, 0), mesh_corner(outer, i, 1), mesh_corner(outer, i, 2)}};
            vec3d nearest = triangle_nearest(&facet, point);
            if (vec_distance(nearest, point) < best->distance) {
                *best = (pick){part, face, vec_distance(nearest, point), nearest, triangle_normal(&facet)};
            }
        }
    }
}

pick pick_near(const cad_assembly *assembly, const pose3d *poses, const bool *skipped, vec3d point,
               double reach)
{
    pick best = {.part = -1, .distance = reach};
    for (int part = 0; part < assembly->parts.count; part++) {
        vec3d local_point = pose_unapply(poses[part], point);
        if (!skipped[part] && box_distance(part_shape(assembly, part)->box,
                                           box_make(local_point, local_point)) < best.distance) {
            pick_near_shape(&part_shape(assembly, part)->mesh, part, local_point, &best);
        }
    }
    if (best.part >= 0) {
        best.point = pose_apply(poses[best.part], best.point);
        best.normal = quat_rotate(poses[best.part].rotation, best.normal);
    }
    return best;
}

double pick_distance(const cad_shape *shape, ray line)
{
    pick best = {.distance = INFINITY};
    pick_in_shape(&shape->mesh, 0, line, &best);
    return best.distance;
}
