#include "contact/walk.h"

// A face with more vertices than this is quicker to test against a bore by its tree.
enum {
    MOST_VERTICES_IN_BORE_TEST = 2048
};

// The work of a pair of triangles, in tests of two boxes.
enum {
    TRIANGLE_WORK = 3
};

// A box in the frame of another: its centre, its axes, and those times its half sizes.
typedef struct placed_box {
    vec3d centre, axes[3], arms[3];
} placed_box;

typedef struct box_pair {
    placed_box moving[2]; // at the start and at the end
    int pose_count;
    vec3d half; // of the box that stands still
} box_pair;

affine affine_inverse(const affine *map)
{
    const mat3d *m = &map->turn;
    double scale = 1 / vec_dot(m->x, vec_cross(m->y, m->z));
    vec3d rows[3] = {vec_scale(vec_cross(m->y, m->z), scale), vec_scale(vec_cross(m->z, m->x), scale),
                     vec_scale(vec_cross(m->x, m->y), scale)};
    mat3d turn = {{rows[0].x, rows[1].x, rows[2].x},
                  {rows[0].y, rows[1].y, rows[2].y},
                  {rows[0].z, rows[1].z, rows[2].z}};
    return (affine){turn, vec_negate(mat_apply(&turn, map->shift))};
}

affine affine_blend(const affine *from, const affine *to, double t)
{
    return (affine){{vec_lerp(from->turn.x, to->turn.x, t), vec_lerp(from->turn.y, to->turn.y, t),
                     vec_lerp(from->turn.z, to->turn.z, t)},
                    vec_lerp(from->shift, to->shift, t)};
}

static inline void place_box(const oriented_box *box, const affine *map, const oriented_box *frame,
                             placed_box *out_placed)
{
    out_placed->centre = mat_unapply(&frame->axes, vec_sub(affine_apply(map, box->centre), frame->centre));
    const vec3d axes[3] = {box->axes.x, box->axes.y, box->axes.z};
    const double halves[3] = {box->half.x, box->half.y, box->half.z};
    for (int i = 0; i < 3; i++) {
        out_placed->axes[i] = mat_unapply(&frame->axes, mat_apply(&map->turn, axes[i]));
        out_placed->arms[i] = vec_scale(out_placed->axes[i], halves[i]);
    }
}

// The least gap along a direction at any time, times the direction's length.
static inline double gap_along(const box_pair *pair, vec3d direction)
{
    double side = vec_dot(direction, pair->moving[0].centre) < 0 ? -1 : 1;
    double nearest = INFINITY;
    for (const placed_box *box = pair->moving; box < pair->moving + pair->pose_count; box++) {
        double reach = fabs(vec_dot(direction, box->arms[0])) + fabs(vec_dot(direction, box->arms[1])) +
                       fabs(vec_dot(direction, box->arms[2]));
        nearest = lesser(nearest, side * vec_dot(direction, box->centre) - reach);
    }
    return nearest - vec_dot(vec_abs(direction), pair->half);
}

// A lower bound on the distance between two nodes. It stops improving once it is out of the walk's range.
static double box_gap(pair_walk *walk, const tree_node *first, const tree_node *second)
{
    ++*walk->work;
    box_pair pair;
    pair.pose_count = walk->sweeps ? 2 : 1;
    pair.half = second->box.half;
    for (int i = 0; i < pair.pose_count; i++) {
        place_box(&first->box, i ? &walk->end : &walk->start, &second->box, &pair.moving[i]);
    }
    const vec3d *axes = pair.moving[0].axes;
    double gap = greater(greater(gap_along(&pair, vec(0, 0, 1)), gap_along(&pair, vec(0, 1, 0))),
                         gap_along(&pair, vec(1, 0, 0)));
    for (int i = 2; i >= 0 && gap <= walk->within; i--) {
        gap = greater(gap, gap_along(&pair, axes[i]));
    }
    if (gap > 0 && gap <= walk->within) {
        gap =
            greater(gap, gap_along(&pair, vec_unit(vec_sub(pair.moving[0].centre,
                                                           vec_max(vec_min(pair.moving[0].centre, pair.half),
                                                                   vec_negate(pair.half))))));
    }

    // Boxes are long, wide and thin in that order, so crossings of the thin axes seldom separate them.
    for (int i = 0; i < 3 && gap <= walk->within; i++) {
        vec3d across = vec_cross(axes[i == 1], vec_axis(i == 2));
        double scaled = gap_along(&pair, across);
        gap = scaled > 1e-9 ? greater(gap, scaled / vec_length(across)) : gap;
    }
    return gap;
}

// How far from a bore's axis a face of another core reaches.
static double reach_in_bore(pair_walk *walk, const cm_surface_def *bore, const core *other, int face,
                            const affine *into_bore)
{
    const cm_surface_def *shaft = core_cylinder(other, face);
    const mesh_face *meshed = &other->shape->mesh.faces.items[face];
    bool is_shaft = shaft && !shaft->hollow;
    int count = is_shaft ? 2 : meshed->vertex_count;
    double squared = count > MOST_VERTICES_IN_BORE_TEST ? INFINITY : 0;
    int tested = 0;
    for (; tested < count && squared < 4 * bore->radius * bore->radius; tested++) {
        vec3d point = is_shaft ? vec_add_scaled(shaft->origin, shaft->axis, tested * shaft->length)
                               : other->points[meshed->first_vertex + tested];
        vec3d offset = vec_across(vec_sub(affine_apply(into_bore, point), bore->origin), bore->axis);
        squared = greater(squared, vec_dot(offset, offset));
    }
    *walk->work += tested / 16;
    return sqrt(squared) + (is_shaft ? other->faces[face].reach : 0);
}

// A shaft that slides in a bore is near it everywhere, which is a tree's worst case. But the space in a
// bore is convex, so the gap can be bounded without looking at the triangles.
static double gap_in_bore(pair_walk *walk, int bore_side, const int faces[2])
{
    const cm_surface_def *bore = core_cylinder(walk->cores[bore_side], faces[bore_side]);
    if (!bore || !bore->hollow) {
        return 0;
    }
    double gap = INFINITY;
    for (int i = 0; i < (walk->sweeps ? 2 : 1) && gap > walk->within; i++) {
        const affine *map = i ? &walk->end : &walk->start;
        affine into_bore = bore_side == 1 ? *map : affine_inverse(map);
        gap = lesser(
            gap, walk->cores[bore_side]->faces[faces[bore_side]].reach -
                     reach_in_bore(walk, bore, walk->cores[1 - bore_side], faces[1 - bore_side], &into_bore));
    }
    return gap;
}

static bool is_excused(const pair_walk *walk, int side, const tree_node *node)
{
    return walk->excused[side] && node->face >= 0 && walk->excused[side][node->face];
}

static double size_of(const tree_node *node)
{
    return vec_dot(node->box.half, node->box.half);
}

// Both sides come down to whole faces before either goes into one.
static int side_to_open(const tree_node *const nodes[2])
{
    if ((nodes[0]->face < 0) != (nodes[1]->face < 0)) {
        return nodes[1]->face < 0;
    }
    return nodes[0]->triangle >= 0 || (nodes[1]->triangle < 0 && size_of(nodes[1]) > size_of(nodes[0]));
}

// `floor` is a gap that the two faces are known to keep, or negative until they have been looked at.
static void descend(pair_walk *walk, const tree_node *const nodes[2], double floor)
{
    if (is_excused(walk, 0, nodes[0]) || is_excused(walk, 1, nodes[1]) ||
        (walk->work_limit && *walk->work > walk->work_limit)) {
        return;
    }
    if (floor < 0 && nodes[0]->face >= 0 && nodes[1]->face >= 0) {
        int faces[2] = {nodes[0]->face, nodes[1]->face};
        floor = greater(greater(gap_in_bore(walk, 0, faces), gap_in_bore(walk, 1, faces)), 0);
    }
    if (floor > walk->within) {
        return;
    }
    if (nodes[0]->triangle >= 0 && nodes[1]->triangle >= 0) {
        *walk->work += TRIANGLE_WORK;
        walk->visit(walk, nodes[0], nodes[1]);
        return;
    }
    int side = side_to_open(nodes);
    const tree_node *pairs[2][2] = {{nodes[0], nodes[1]}, {nodes[0], nodes[1]}};
    double gaps[2];
    for (int i = 0; i < 2; i++) {
        pairs[i][side] = &walk->cores[side]->nodes.items[nodes[side]->children[i]];
        gaps[i] = box_gap(walk, pairs[i][0], pairs[i][1]);
    }
    for (int i = 0, child = gaps[1] < gaps[0]; i < 2; i++, child = 1 - child) {
        if (greater(gaps[child], 0) <= walk->within) {
            descend(walk, pairs[child], floor);
        }
    }
}

void walk_cores(pair_walk *walk)
{
    const tree_node *const roots[2] = {&walk->cores[0]->nodes.items[walk->cores[0]->root],
                                       &walk->cores[1]->nodes.items[walk->cores[1]->root]};
    if (box_gap(walk, roots[0], roots[1]) <= walk->within) {
        descend(walk, roots, -1);
    }
}

double walk_leaf_distance(const pair_walk *walk, const tree_node *first_leaf, const tree_node *second_leaf,
                          vec3d out_nearest[2])
{
    triangle first = triangle_moved(core_triangle(walk->cores[0], first_leaf->triangle), &walk->start);
    triangle second = core_triangle(walk->cores[1], second_leaf->triangle);
    return fcl_triangle_distance(&first, &second, out_nearest);
}
