// Faces that slide on each other are near everywhere, which is a tree's worst case. But the space before a
// plane or within a bore is convex, so a face that starts and ends there stays there, and its corners tell.

#include "contact/walk.h"

// A face with more vertices than this is quicker to test by its tree.
enum {
    MOST_VERTICES = 1024,
    VERTICES_PER_WORK = 40
};

// One face's surface, brought into the frame of another face.
typedef struct gauge {
    pair_walk *walk;
    const core_face *own, *other;
    const core *other_core;
    const mesh_face *other_mesh;
    vec3d origins[2], axes[2]; // at the start and the end
    int pose_count;
} gauge;

static double gap_to_plane(const gauge *tool)
{
    const vec3d *points = tool->other_core->points + tool->other_mesh->first_vertex;
    double above = INFINITY;
    double below = INFINITY;
    for (int pose = 0; pose < tool->pose_count; pose++) {
        double level = vec_dot(tool->origins[pose], tool->axes[pose]);
        int i = 0;
        for (; i < tool->other_mesh->vertex_count && greater(above, below) > tool->walk->within; i++) {
            double height = vec_dot(points[i], tool->axes[pose]) - level;
            above = lesser(above, height - tool->own->high);
            below = lesser(below, tool->own->low - height);
        }
        *tool->walk->work += i / VERTICES_PER_WORK;
    }
    return greater(above, below);
}

static vec3d off_axis(const gauge *tool, int pose, vec3d point)
{
    return vec_across(vec_sub(point, tool->origins[pose]), tool->axes[pose]);
}

// Another cylinder reaches no farther than the ends of its axis, and its radius.
static double gap_inside_cylinder(const gauge *tool)
{
    const cm_surface_def *inner = tool->other->surface && tool->other->surface->type == CM_CYLINDER &&
                                          tool->other->high < tool->own->low
                                      ? tool->other->surface
                                      : NULL;
    const vec3d ends[2] = {inner ? inner->origin : vec(0, 0, 0),
                           inner ? vec_add_scaled(inner->origin, inner->axis, inner->length) : vec(0, 0, 0)};
    const vec3d *points = inner ? ends : tool->other_core->points + tool->other_mesh->first_vertex;
    int count = inner ? 2 : tool->other_mesh->vertex_count;
    double room = tool->own->low - (inner ? tool->other->high : 0);
    double limit = greater(room - tool->walk->within, 0);
    double squared = count > MOST_VERTICES ? INFINITY : 0;
    for (int pose = 0; pose < tool->pose_count; pose++) {
        int i = 0;
        for (; i < count && squared < limit * limit; i++) {
            vec3d offset = off_axis(tool, pose, points[i]);
            squared = greater(squared, vec_dot(offset, offset));
        }
        *tool->walk->work += 2 * i / VERTICES_PER_WORK;
    }
    return room - sqrt(squared);
}

// The space round a shaft is not convex, so each box or triangle is put behind a plane of its own.
static double gap_outside_cylinder(const gauge *tool, const tree_node *node)
{
    triangle flat =
        node->triangle < 0 ? (triangle){{node->box.centre}} : core_triangle(tool->other_core, node->triangle);
    vec3d nearest = off_axis(tool, 0, flat.corners[0]);
    if (node->triangle >= 0) {
        nearest = triangle_nearest(
            &(triangle){{nearest, off_axis(tool, 0, flat.corners[1]), off_axis(tool, 0, flat.corners[2])}},
            vec(0, 0, 0));
    }
    vec3d outward = vec_unit(nearest);
    double gap = INFINITY;
    for (int pose = 0; pose < tool->pose_count; pose++) {
        vec3d normal = vec_across(outward, tool->axes[pose]);
        double depth =
            tool->own->reach +
            (node->triangle < 0 ? vec_dot(vec_abs(mat_unapply(&node->box.axes, normal)), node->box.half) : 0);
        for (int i = 0; i < (node->triangle < 0 ? 1 : 3); i++) {
            gap = lesser(gap, vec_dot(vec_sub(flat.corners[i], tool->origins[pose]), normal) - depth);
        }
    }
    *tool->walk->work += node->triangle >= 0;
    if (gap > tool->walk->within || node->triangle >= 0) {
        return gap;
    }
    gap = gap_outside_cylinder(tool, &tool->other_core->nodes.items[node->children[0]]);
    return gap > tool->walk->within
               ? lesser(gap, gap_outside_cylinder(tool, &tool->other_core->nodes.items[node->children[1]]))
               : gap;
}

static gauge gauge_of(pair_walk *walk, int side, const int faces[2], const cm_surface_def *surface)
{
    const core *other = walk->cores[1 - side];
    gauge tool = {.walk = walk,
                  .own = &walk->cores[side]->faces[faces[side]],
                  .other = &other->faces[faces[1 - side]],
                  .other_core = other,
                  .other_mesh = &other->shape->mesh.faces.items[faces[1 - side]],
                  .pose_count = walk->sweeps ? 2 : 1};
    for (int pose = 0; pose < tool.pose_count; pose++) {
        const affine *map = side == 1 ? &walk->inverses[pose] : pose ? &walk->end : &walk->start;
        tool.origins[pose] = affine_apply(map, surface->origin);
        tool.axes[pose] = mat_apply(&map->turn, surface->axis);
    }
    return tool;
}

// The cheaper tests go first. Each stops as soon as it cannot succeed, and its result is then no bound.
double walk_face_gap(pair_walk *walk, const tree_node *const nodes[2])
{
    const int faces[2] = {nodes[0]->face, nodes[1]->face};
    for (int test = 0; test < 4; test++) {
        int side = test % 2;
        const core_face *own = &walk->cores[side]->faces[faces[side]];
        const cm_surface_def *surface = test < 2 ? own->surface : own->axle;
        bool inside = test < 2 && surface && surface->type == CM_CYLINDER;
        const core *other = walk->cores[1 - side];
        bool is_whole = nodes[1 - side] == &other->nodes.items[other->faces[faces[1 - side]].root];
        if (!surface || (test < 2 && !is_whole) ||
            (!inside && other->shape->mesh.faces.items[faces[1 - side]].vertex_count > MOST_VERTICES)) {
            continue;
        }
        gauge tool = gauge_of(walk, side, faces, surface);
        double gap = inside     ? gap_inside_cylinder(&tool)
                     : test < 2 ? gap_to_plane(&tool)
                                : gap_outside_cylinder(&tool, nodes[1 - side]);
        *walk->work += test % 2;
        if (gap > walk->within) {
            return gap;
        }
    }
    return 0;
}
