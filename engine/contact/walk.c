#include "contact/walk.h"

#include "contact/boxes.h"

// The work of a pair of triangles, in tests of two boxes.
enum {
    TRIANGLE_WORK = 3
};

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

static double box_gap(pair_walk *walk, const tree_node *first, const tree_node *second)
{
    ++*walk->work;
    return walk->sweeps ? swept_box_gap(&first->box, &walk->start, &walk->end, &second->box, walk->within)
                        : still_box_gap(&first->box, &walk->start, &second->box, walk->within);
}

static bool is_excused(const pair_walk *walk, int side, const tree_node *node)
{
    return walk->excused[side] && node->face >= 0 && walk->excused[side][node->face];
}

static double size_of(const tree_node *node)
{
    return vec_dot(node->box.half, node->box.half);
}

static bool is_flat(const pair_walk *walk, int side, const tree_node *node)
{
    const cm_surface_def *surface = walk->cores[side]->faces[node->face].surface;
    return surface && surface->type == CM_PLANE;
}

// Curved faces are kept whole until they meet another face, since the two may then be settled at once.
static int side_to_open(const pair_walk *walk, const tree_node *const nodes[2])
{
    if ((nodes[0]->face < 0) != (nodes[1]->face < 0)) {
        int face = nodes[0]->face < 0;
        bool dwarfs = nodes[face]->triangle < 0 && size_of(nodes[face]) > 4 * size_of(nodes[1 - face]) &&
                      is_flat(walk, face, nodes[face]);
        return dwarfs ? face : 1 - face;
    }
    return nodes[0]->triangle >= 0 || (nodes[1]->triangle < 0 && size_of(nodes[1]) > size_of(nodes[0]));
}

// The places that a subtree takes in the order of a walk. Each child gets half, until none are left.
typedef struct places {
    uint64_t first, count;
} places;

static bool is_passed_over(pair_walk *walk, places own)
{
    bool spent = own.count > 0 && walk->work_limit && *walk->work > walk->work_limit;
    walk->stopped_at = spent && own.first < walk->stopped_at ? own.first : walk->stopped_at;
    return spent || (own.count > 0 && own.first + own.count <= walk->resume_at);
}

// `floor` is a gap that the two faces are known to keep, or negative until they have been looked at.
static void descend(pair_walk *walk, const tree_node *const nodes[2], double floor, places own)
{
    if (is_excused(walk, 0, nodes[0]) || is_excused(walk, 1, nodes[1]) || is_passed_over(walk, own)) {
        return;
    }
    if (floor < 0 && nodes[0]->face >= 0 && nodes[1]->face >= 0) {
        floor = walk_face_gap(walk, nodes);
    }
    if (floor > walk->within) {
        return;
    }
    if (nodes[0]->triangle >= 0 && nodes[1]->triangle >= 0) {
        *walk->work += TRIANGLE_WORK;
        walk->visit(walk, nodes[0], nodes[1]);
        return;
    }
    int side = side_to_open(walk, nodes);
    const tree_node *pairs[2][2] = {{nodes[0], nodes[1]}, {nodes[0], nodes[1]}};
    double gaps[2];
    for (int i = 0; i < 2; i++) {
        pairs[i][side] = &walk->cores[side]->nodes.items[nodes[side]->children[i]];
        gaps[i] = box_gap(walk, pairs[i][0], pairs[i][1]);
    }
    for (int i = 0, child = gaps[1] < gaps[0]; i < 2; i++, child = 1 - child) {
        if (greater(gaps[child], 0) <= walk->within) {
            descend(walk, pairs[child], floor, (places){own.first + i * own.count / 2, own.count / 2});
        }
    }
}

void walk_cores(pair_walk *walk)
{
    walk->stopped_at = WALK_END;
    walk->inverses[0] = affine_inverse(&walk->start);
    walk->inverses[1] = walk->sweeps ? affine_inverse(&walk->end) : walk->inverses[0];
    const tree_node *const roots[2] = {&walk->cores[0]->nodes.items[walk->cores[0]->root],
                                       &walk->cores[1]->nodes.items[walk->cores[1]->root]};
    if (box_gap(walk, roots[0], roots[1]) <= walk->within) {
        descend(walk, roots, -1, (places){0, WALK_END});
    }
}

double walk_leaf_distance(const pair_walk *walk, const tree_node *first_leaf, const tree_node *second_leaf,
                          vec3d out_nearest[2])
{
    triangle first = triangle_moved(core_triangle(walk->cores[0], first_leaf->triangle), &walk->start);
    triangle second = core_triangle(walk->cores[1], second_leaf->triangle);
    return triangle_distance(&first, &second, out_nearest);
}
