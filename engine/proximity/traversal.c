#include "proximity/traversal.h"

#include <assert.h>

// The boxes are floats, so they are grown by this share of the distances in play.
#define FLOAT_ERROR 5e-7

// The solver leaves a little error in every joint, so faces that only slide seem to advance. An advance is
// overlooked if it is under both this distance and this share of the move.
#define UNSEEN_ADVANCE (IMPACT_GAP / 1000)
#define UNSEEN_SHARE 1e-3

// Below this angle, the formula for a motion's logarithm loses its digits, and its limit at zero is used.
#define SMALL_ANGLE 1e-3

enum {
    START_WORK = 12,
    STILL_NODE_WORK = 6,
    SWEPT_NODE_WORK = 8,
    CULL_WORK = 2,
    INSET_WORK = 2
};

affine affine_inverse(const affine *map)
{
    const mat3d *turn = &map->turn;
    vec3d rows[3] = {vec_cross(turn->y, turn->z), vec_cross(turn->z, turn->x), vec_cross(turn->x, turn->y)};
    double scale = 1 / vec_dot(rows[0], turn->x);
    mat3d inverse = {vec_scale(vec(rows[0].x, rows[1].x, rows[2].x), scale),
                     vec_scale(vec(rows[0].y, rows[1].y, rows[2].y), scale),
                     vec_scale(vec(rows[0].z, rows[1].z, rows[2].z), scale)};
    return (affine){inverse, vec_negate(mat_apply(&inverse, map->shift))};
}

affine affine_blend(const affine *from, const affine *to, double t)
{
    return (affine){{vec_lerp(from->turn.x, to->turn.x, t), vec_lerp(from->turn.y, to->turn.y, t),
                     vec_lerp(from->turn.z, to->turn.z, t)},
                    vec_lerp(from->shift, to->shift, t)};
}

// The logarithm of a rigid motion.
void screw_between(pose3d from, pose3d to, vec3d *out_velocity, vec3d *out_spin)
{
    pose3d motion = pose_motion(from, to);
    vec3d spin = quat_to_turn(motion.rotation);
    double angle = vec_length(spin);
    double bend = 1.0 / 12; // the limit of the formula below, as the angle goes to zero
    if (angle > SMALL_ANGLE) {
        double cotangent = fabs(motion.rotation.w) / vec_length(quat_vector(motion.rotation));
        bend = (1 - angle / 2 * cotangent) / (angle * angle);
    }
    vec3d across = vec_cross(spin, motion.position);
    *out_velocity =
        vec_add_scaled(vec_add_scaled(motion.position, across, -0.5), vec_cross(spin, across), bend);
    *out_spin = spin;
}

static lane_transform centred_transform(const affine *map, const collision_mesh *from,
                                        const collision_mesh *to)
{
    return (lane_transform){
        {lanes_from_vec(map->turn.x), lanes_from_vec(map->turn.y), lanes_from_vec(map->turn.z)},
        lanes_from_vec(vec_sub(affine_apply(map, from->centre), to->centre))};
}

static void set_transforms(traversal *search, int end, const affine *map)
{
    const collision_mesh *const *meshes = search->pair.meshes;
    affine inverse = affine_inverse(map);
    search->transforms[1][end] = centred_transform(map, meshes[0], meshes[1]);
    search->transforms[0][end] = centred_transform(&inverse, meshes[1], meshes[0]);
    double span =
        vec_length(lanes_to_vec(search->transforms[1][end].shift)) + meshes[0]->radius + meshes[1]->radius;
    search->rounding = fmaxf(search->rounding, (float)(FLOAT_ERROR * span));
}

void traversal_begin(traversal *search, const mesh_pair *pair, const affine *pose, double range,
                     int64_t *work)
{
    search->pair = *pair;
    search->start = *pose;
    search->end = *pose;
    search->range = range;
    search->time_limit = 1;
    search->work_limit = UNLIMITED_WORK;
    search->work = work;
    search->sweeps = false;
    search->turns = false;
    search->culls = false;
    search->rounding = 0;
    search->chord_error = 0;
    set_transforms(search, 0, pose);
    search->stack[0] = (box_pair){{0, 0}, 0, false};
    search->stack_count = 1;
    *work += START_WORK;
}

void traversal_add_sweep(traversal *search, const affine *end, double chord_error)
{
    search->end = *end;
    search->sweeps = true;
    search->turns = vec_distance(end->turn.x, search->start.turn.x) > FLT_EPSILON / 4 ||
                    vec_distance(end->turn.y, search->start.turn.y) > FLT_EPSILON / 4;
    search->chord_error = (float)chord_error;
    set_transforms(search, 1, end);
}

// A screw motion's field of velocities stands still in both bodies, so one test holds for all of it.
void traversal_cull_by_motion(traversal *search, pose3d from, pose3d to)
{
    vec3d velocity;
    vec3d spin;
    screw_between(from, to, &velocity, &spin);
    const collision_mesh *const *meshes = search->pair.meshes;
    vec3d at_first = vec_add(velocity, vec_cross(spin, pose_apply(from, meshes[0]->centre)));
    vec3d at_second = vec_add(velocity, vec_cross(spin, meshes[1]->centre));
    double travel = vec_length(at_first) + vec_length(spin) * meshes[0]->radius;
    float unseen_advance = (float)lesser(UNSEEN_ADVANCE, UNSEEN_SHARE * travel);
    search->twists[0] = (lane_twist){lanes_from_vec(quat_unrotate(from.rotation, at_first)),
                                     lanes_from_vec(quat_unrotate(from.rotation, spin)), unseen_advance};
    search->twists[1] = (lane_twist){-lanes_from_vec(at_second), -lanes_from_vec(spin), unseen_advance};
    search->culls = true;
    *search->work += START_WORK;
}

static const obb_node *node_of(const traversal *search, int side, int box)
{
    return &search->pair.meshes[side]->nodes.items[box / LANE_COUNT];
}

static bool overlaps_at(const mesh_pair *pair, int side, int face)
{
    return face >= 0 && pair->overlapping[side][face];
}

static bool is_skipped(const mesh_pair *pair, const int faces[2])
{
    if (pair->filter == OVERLAP_SKIP_EITHER) {
        return overlaps_at(pair, 0, faces[0]) || overlaps_at(pair, 1, faces[1]);
    }
    return pair->filter == OVERLAP_SKIP_BOTH && overlaps_at(pair, 0, faces[0]) &&
           overlaps_at(pair, 1, faces[1]);
}

// The most by which triangles of these faces are drawn in farther.
static double inset_between(const mesh_pair *pair, const int faces[2])
{
    if (pair->filter != OVERLAP_INSET) {
        return pair->give;
    }
    bool may_overlap =
        faces[0] < 0 || faces[1] < 0 || pair->overlapping[0][faces[0]] || pair->overlapping[1][faces[1]];
    return may_overlap ? pair->give + pair->inset : pair->give;
}

bool mesh_pair_admits(const mesh_pair *pair, const triangle_pair *leaves)
{
    return !is_skipped(pair, leaves->faces) && inset_between(pair, leaves->faces) == leaves->inset;
}

// Pushes the children in `wanted_lanes`, so that the one with the least bound comes off first.
static void push_children(traversal *search, box_pair parent, int side, int node, unsigned wanted_lanes,
                          lanes bounds)
{
    int first = search->stack_count;
    assert(first + LANE_COUNT <= TRAVERSAL_STACK_SIZE);
    for (; wanted_lanes; wanted_lanes &= wanted_lanes - 1) {
        int lane = __builtin_ctz(wanted_lanes);
        parent.boxes[side] = LANE_COUNT * node + lane;
        parent.bound = bounds[lane];
        int place = search->stack_count++;
        for (; place > first && search->stack[place - 1].bound < parent.bound; place--) {
            search->stack[place] = search->stack[place - 1];
        }
        search->stack[place] = parent;
    }
}

// A node's boxes, round triangles that are drawn in by anything from `least` to `most`.
ALWAYS_INLINE box_set boxes_of(const collision_mesh *collider, int index, float least, float most)
{
    const obb_node *node = &collider->nodes.items[index];
    box_set boxes = {node->axes, node->centre, node->half};
    if (most == 0) {
        return boxes;
    }
    const inset_range *range = &collider->inset_ranges.items[index];
    const lanes3 *axes = node->axes;
    float middle = (least + most) / 2;
    float spread = (most - least) / 2;
    lanes3 shift = {range->middle.x * middle, range->middle.y * middle, range->middle.z * middle};
    boxes.centre.x += axes[0].x * shift.x + axes[1].x * shift.y + axes[2].x * shift.z;
    boxes.centre.y += axes[0].y * shift.x + axes[1].y * shift.y + axes[2].y * shift.z;
    boxes.centre.z += axes[0].z * shift.x + axes[1].z * shift.y + axes[2].z * shift.z;
    boxes.half.x += range->spread.x * most + lanes_abs(range->middle.x) * spread;
    boxes.half.y += range->spread.y * most + lanes_abs(range->middle.y) * spread;
    boxes.half.z += range->spread.z * most + lanes_abs(range->middle.z) * spread;
    return boxes;
}

// Tests one side's children against the other side's box.
static void open_box(traversal *search, box_pair parent, int side, const int faces[2])
{
    const mesh_pair *pair = &search->pair;
    int index = node_of(search, side, parent.boxes[side])->children[parent.boxes[side] % LANE_COUNT];
    const obb_node *node = &pair->meshes[side]->nodes.items[index];
    float inset = (float)inset_between(pair, faces);
    float least_inset = (float)pair->give;
    if (inset > least_inset && (overlaps_at(pair, 0, faces[0]) || overlaps_at(pair, 1, faces[1]))) {
        least_inset = inset;
    }
    if (inset > 0) {
        *search->work += INSET_WORK;
    }
    box_set children = boxes_of(pair->meshes[side], index, least_inset, inset);
    unsigned wanted_lanes = (1U << (unsigned)node->count) - 1;
    if (search->culls) {
        *search->work += CULL_WORK;
        wanted_lanes &= boxes_advancing(&children, node, &search->twists[side]);
    }
    if (!wanted_lanes) {
        return;
    }
    float range = (float)search->range + search->rounding;
    box_set other = boxes_of(pair->meshes[1 - side], parent.boxes[1 - side] / LANE_COUNT, least_inset, inset);
    int lane = parent.boxes[1 - side] % LANE_COUNT;
    swept_box box;
    box.ends[0] = query_box_from(&other, lane, &search->transforms[side][0]);
    if (!search->sweeps) {
        *search->work += STILL_NODE_WORK;
        lanes distances = box_distances(&children, &box.ends[0], range, wanted_lanes);
        push_children(search, parent, side, index, wanted_lanes & lanes_bits(distances <= range),
                      distances - search->rounding);
        return;
    }

    // Seen from the first mesh, the second's points take other chords of the same arcs.
    *search->work += SWEPT_NODE_WORK;
    if (side == 0) {
        range += 2 * search->chord_error;
    }
    box.ends[1] = query_box_from(&other, lane, &search->transforms[side][1]);
    box.turns = search->turns;
    lanes times = box_impact_times(&children, &box, range, (float)search->time_limit, wanted_lanes);
    push_children(search, parent, side, index, wanted_lanes & lanes_bits(times < FLT_MAX), times);
}

// The larger box is opened. But a face that has a ring is kept whole until it can be compared with a face.
static int side_to_open(const traversal *search, const box_pair *pair, const int faces[2])
{
    float sizes[2];
    for (int side = 0; side < 2; side++) {
        const obb_node *node = node_of(search, side, pair->boxes[side]);
        int lane = pair->boxes[side] % LANE_COUNT;
        bool waits =
            faces[side] >= 0 && faces[1 - side] < 0 && search->pair.meshes[side]->rings[faces[side]].axis;
        if (node->children[lane] < 0 || waits) {
            return 1 - side;
        }
        sizes[side] = node->half.x[lane] + node->half.y[lane] + node->half.z[lane];
    }
    return sizes[1] > sizes[0];
}

// A depth-first descent. A pair on the stack is tested against the limit again, since the caller may have
// lowered it after the pair was pushed.
bool traversal_next(traversal *search, triangle_pair *out_pair)
{
    while (search->stack_count > 0 && *search->work <= search->work_limit) {
        box_pair top = search->stack[--search->stack_count];
        double limit = search->sweeps ? search->time_limit : search->range;
        if (top.bound > limit) {
            continue;
        }
        const obb_node *nodes[2] = {node_of(search, 0, top.boxes[0]), node_of(search, 1, top.boxes[1])};
        const int lanes_of[2] = {top.boxes[0] % LANE_COUNT, top.boxes[1] % LANE_COUNT};
        const int faces[2] = {nodes[0]->faces[lanes_of[0]], nodes[1]->faces[lanes_of[1]]};
        const int children[2] = {nodes[0]->children[lanes_of[0]], nodes[1]->children[lanes_of[1]]};
        double inset = inset_between(&search->pair, faces);
        if (is_skipped(&search->pair, faces)) {
            continue;
        }
        if (!top.in_faces && faces[0] >= 0 && faces[1] >= 0) {
            top.in_faces = true;
            if (face_rings_stay_apart(search, faces, inset)) {
                continue;
            }
        }
        if (children[0] < 0 && children[1] < 0) {
            *out_pair = (triangle_pair){{~children[0], ~children[1]}, {faces[0], faces[1]}, inset};
            return true;
        }
        open_box(search, top, side_to_open(search, &top, faces), faces);
    }
    return false;
}

double traversal_distance(const traversal *search, const triangle_pair *leaves, vec3d out_nearest[2])
{
    triangle first = affine_apply_to_triangle(&search->start, mesh_pair_triangle(&search->pair, leaves, 0));
    triangle second = mesh_pair_triangle(&search->pair, leaves, 1);
    *search->work += TRIANGLE_PAIR_WORK;
    return triangle_distance(&first, &second, out_nearest);
}
